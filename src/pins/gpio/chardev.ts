import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, EdgeError } from '../../base/errors';
import type { Gpio, InputLine, InputRequest, Level, OutputLine, Pin } from '../model/board';
import { noChip, pinBusy, systemFault } from '../model/faults';
import { entriesOf, type System } from '../model/sysfs';
import { chipOf, findChip, sysfsChips, type Chip } from './chips';
import { loadNative, type Native } from './native';
import { EVENT_QUEUE_BYTES, GpioCalls, parseEvents, type LineEvent } from './uapi';

interface OpenChip extends Chip {
  readonly path: string;
  readonly fd: number;
}

/** Runs a system call, and explains its failure. */
function attempt<T>(path: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw systemFault(error, path);
  }
}

/** A descriptor's number is soon reused, so nothing may reach it after it is closed. */
class LineHandle {
  private open = true;

  constructor(
    readonly fd: number,
    readonly path: string,
    readonly calls: GpioCalls,
    readonly native: Native,
  ) {}

  use<T>(call: (fd: number) => T): T {
    return attempt(this.path, () => {
      if (!this.open) throw new Error('the line is closed');
      return call(this.fd);
    });
  }

  close(): void {
    if (this.open) closeSync(this.fd);
    this.open = false;
  }
}

/** GPIO through /dev/gpiochipN. The kernel debounces, stamps and queues the edges. */
export class ChardevGpio implements Gpio {
  private native: Native | undefined;

  constructor(
    private readonly system: System,
    private readonly load: () => Promise<Native> = loadNative,
  ) {}

  async openOutput(pin: Pin, level: Level): Promise<OutputLine> {
    const line = await this.request(pin, (calls, chip) => calls.requestOutput(chip, pin.line, level));
    return { write: (next) => line.use((fd) => line.calls.write(fd, next)), close: () => line.close() };
  }

  async openInput(pin: Pin, request: InputRequest): Promise<InputLine> {
    const { pull, debounceMs } = request;
    const line = await this.request(pin, (calls, chip) =>
      calls.requestInput(chip, pin.line, pull, debounceMs),
    );
    const queue = Buffer.alloc(EVENT_QUEUE_BYTES);
    // The kernel stamps a debounced edge when the wait is over.
    const origin = this.system.clock.elapsed() - Number(process.hrtime.bigint()) / 1e6 - debounceMs;
    let last = 0;

    const collect = (): LineEvent[] => {
      try {
        return parseEvents(queue.subarray(0, readSync(line.fd, queue)));
      } catch (error) {
        if (codeOf(error) === 'EAGAIN') return [];
        unwatch();
        request.onFault(systemFault(error, line.path));
        return [];
      }
    };
    const unwatch = line.native.watch(line.fd, () => {
      for (const { level, nanoseconds, sequence } of collect()) {
        const lost = (sequence - last - 1) >>> 0;
        last = sequence;
        if (lost > 0) request.onLost(lost);
        request.onEdge(level, origin + Number(nanoseconds) / 1e6);
      }
    });
    return {
      read: () => line.use((fd) => line.calls.read(fd)),
      close() {
        unwatch();
        line.close();
      },
    };
  }

  /** The holders of a chip's busy lines, by line. Empty where the kernel cannot be asked. */
  async holders(chipName: string | undefined): Promise<Map<number, string>> {
    const holders = new Map<number, string>();
    await this.withChip({ chip: chipName, line: 0 }, (calls, { fd, lines }) => {
      for (let line = 0; line < lines; line++) {
        const holder = calls.holder(fd, line);
        if (holder !== undefined) holders.set(line, holder);
      }
    }).catch(() => undefined);
    return holders;
  }

  private async request(pin: Pin, ask: (calls: GpioCalls, chipFd: number) => number): Promise<LineHandle> {
    const exported = await sysfsChips(this.system.root);
    return this.withChip(pin, (calls, { fd, path, label }, native) => {
      let holder: string | undefined;
      try {
        holder = calls.holder(fd, pin.line);
      } catch (error) {
        if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'ENOTTY') throw systemFault(error, path);
        const text = 'The character device needs Linux 5.10 or later. Update the system, or use onoff.';
        throw new EdgeError('BACKEND_UNAVAILABLE', text, 'kernel too old');
      }
      try {
        return new LineHandle(ask(calls, fd), path, calls, native);
      } catch (error) {
        // A pin that is switched to I2C or the like is refused with EINVAL.
        if (holder === undefined && codeOf(error) !== 'EBUSY') throw systemFault(error, path);
        const base = findChip(exported, label)?.base;
        throw pinBusy(pin, holder, base === undefined ? undefined : base + pin.line);
      }
    });
  }

  private async withChip<T>(
    pin: Pin,
    use: (calls: GpioCalls, chip: OpenChip, native: Native) => T,
  ): Promise<T> {
    const paths = await entriesOf(join(this.system.root, 'dev'), /^gpiochip\d+$/);
    if (paths.length === 0) throw noChip(pin.chip, []);
    const native = (this.native ??= await this.load());
    const calls = new GpioCalls(native.ioctl);
    const descriptors: number[] = [];
    const chips: OpenChip[] = [];
    let refusal: EdgeError | undefined;
    try {
      for (const path of paths) {
        try {
          const fd = openSync(path, 'r+');
          descriptors.push(fd);
          chips.push({ ...calls.chipInfo(fd), path, fd });
        } catch (error) {
          refusal ??= systemFault(error, path);
        }
      }
      // A chip that could not be opened matters only if it may be the one.
      if (refusal && !findChip(chips, pin.chip)) throw refusal;
      return use(calls, chipOf(chips, pin), native);
    } finally {
      for (const fd of descriptors) closeSync(fd);
    }
  }
}
