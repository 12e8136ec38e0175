import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Gpio as OnoffLine } from 'onoff';
import { codeOf, EdgeError } from '../../base/errors';
import type { Gpio, InputLine, InputRequest, Level, OutputLine, Pin } from '../model/board';
import { cannotLoad, CONFIG_TXT, CONSUMER, pinBusy, systemFault } from '../model/faults';
import { exists, untilWritable, type System } from '../model/sysfs';
import { chipOf, sysfsChips } from './chips';
import { Debouncer } from './debounce';

const PULL_CODE = { up: 'pu', down: 'pd', none: 'pn' };

interface Opened {
  readonly line: OnoffLine;
  readonly valueFile: string;
  /** Explains a failure, and keeps calls away from a closed descriptor, whose number is soon reused. */
  readonly use: <T>(call: () => T) => T;
  readonly close: () => void;
}

function noPull({ line, chip }: Pin, pull: keyof typeof PULL_CODE): EdgeError {
  const cure =
    chip === undefined
      ? `Add the line "gpio=${line}=ip,${PULL_CODE[pull]}" to ${CONFIG_TXT}, reboot,`
      : "Wire a resistor or set one in the board's device tree,";
  const text = `onoff cannot set a pull resistor. ${cure} and set the node's Resistor to "Leave as it is".`;
  return new EdgeError('PULL_UNSUPPORTED', text, 'onoff cannot pull');
}

/** GPIO through /sys/class/gpio, for systems on which the character device cannot be used. */
export class OnoffGpio implements Gpio {
  // An export has no owner, so sysfs would let two nodes share one.
  private readonly held = new Set<number>();

  constructor(
    private readonly system: System,
    private readonly holderOf: (pin: Pin) => Promise<string | undefined>,
  ) {}

  async openOutput(pin: Pin, level: Level): Promise<OutputLine> {
    // The direction `out` would drive the pin low first.
    const { line, use, close } = await this.open(pin, await this.numberOf(pin), level === 1 ? 'high' : 'low');
    return { write: (next) => use(() => line.writeSync(next)), close };
  }

  async openInput(pin: Pin, request: InputRequest): Promise<InputLine> {
    const number = await this.numberOf(pin);
    if (request.pull !== 'keep') throw noPull(pin, request.pull);
    const { line, valueFile, use, close } = await this.open(pin, number, 'in');
    const readWatched = line.readSync.bind(line);
    const debouncer = new Debouncer(this.system.clock, request, readWatched());
    let broken = false;
    // onoff reads inside its interrupt handler, where a throw would end the process.
    line.readSync = () => {
      try {
        return readWatched();
      } catch (error) {
        broken = true;
        line.unwatchAll();
        request.onFault(systemFault(error, valueFile));
        return debouncer.level;
      }
    };
    line.watch((_error, level) => {
      if (!broken) debouncer.see(level);
    });
    // A read on onoff's own descriptor would swallow a waiting interrupt.
    const readNow = (): Level => (readFileSync(valueFile, 'utf8').startsWith('1') ? 1 : 0);
    return {
      read: () => use(() => (request.debounceMs > 0 ? debouncer.level : readNow())),
      close() {
        debouncer.stop();
        close();
      },
    };
  }

  private async numberOf(pin: Pin): Promise<number> {
    return chipOf(await sysfsChips(this.system.root), pin).base + pin.line;
  }

  private async open(pin: Pin, number: number, direction: 'in' | 'high' | 'low'): Promise<Opened> {
    const onoff = await import('onoff').catch((error: unknown) => {
      throw cannotLoad('onoff', error);
    });
    if (this.held.has(number)) throw pinBusy(pin, CONSUMER);
    this.held.add(number);
    const gpio = join(this.system.root, 'sys/class/gpio');
    const folder = join(gpio, `gpio${number}`);
    const valueFile = join(folder, 'value');
    let exported = false;
    let line: OnoffLine;
    try {
      // An export outlives a crash, so one that is found is taken over.
      if (!(await exists(folder))) {
        await this.export(pin, join(gpio, 'export'), number);
        exported = true;
      }
      // onoff would wait for udev in a loop that blocks everything else.
      const files = ['value', 'direction', 'active_low', ...(direction === 'in' ? ['edge'] : [])];
      await untilWritable(
        this.system.clock,
        files.map((file) => join(folder, file)),
      );
      // onoff hides failures on a pin that is exported already, so they are brought out here.
      if (direction !== 'in') await writeFile(join(folder, 'edge'), 'none').catch(() => undefined);
      await writeFile(join(folder, 'direction'), direction);
      if (direction === 'in') await writeFile(join(folder, 'edge'), 'both');
      const edge = direction === 'in' ? 'both' : 'none';
      line = new onoff.Gpio(number, direction, edge, { activeLow: false, reconfigureDirection: false });
    } catch (error) {
      if (exported) await writeFile(join(gpio, 'unexport'), String(number)).catch(() => undefined);
      this.held.delete(number);
      throw systemFault(error, folder);
    }

    let open = true;
    return {
      line,
      valueFile,
      use(call) {
        try {
          if (!open) throw new Error('the line is closed');
          return call();
        } catch (error) {
          throw systemFault(error, valueFile);
        }
      },
      close: () => {
        if (!open) return;
        open = false;
        this.held.delete(number);
        line.unexport();
      },
    };
  }

  private async export(pin: Pin, file: string, number: number): Promise<void> {
    try {
      await writeFile(file, String(number));
    } catch (error) {
      const holder = await this.holderOf(pin);
      const isBusy = codeOf(error) === 'EBUSY' || (codeOf(error) === 'EINVAL' && holder !== undefined);
      throw isBusy ? pinBusy(pin, holder) : systemFault(error, file);
    }
  }
}
