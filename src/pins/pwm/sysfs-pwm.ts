import { writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../base/errors';
import { nameOf, type Pin, type PwmChannel } from '../model/board';
import { pinBusy, pinTaken, systemFault } from '../model/faults';
import { exists, textOf, untilWritable, type System } from '../model/sysfs';
import { findChannel, type ChannelPlace } from './channels';
import { MAX_HERTZ, MAX_SOFTWARE_HERTZ } from './limits';

type Setting = 'period' | 'duty_cycle' | 'enable';
type Values = Record<Setting, number>;

class SysfsChannel implements PwmChannel {
  readonly maxHertz: number;

  constructor(
    private readonly place: ChannelPlace,
    private readonly folder: string,
    private readonly values: Values,
    private readonly onClosed: () => void,
  ) {
    this.maxHertz = place.software ? MAX_SOFTWARE_HERTZ : MAX_HERTZ;
  }

  set(hertz: number, high: number): void {
    const period = Math.round(1e9 / hertz);
    const duty = Math.round(period * high);
    // The kernel refuses any step that leaves the duty above the period, or enables without a period.
    if (period < this.values.duty_cycle) this.write('duty_cycle', duty);
    this.write('period', period);
    this.write('duty_cycle', duty);
    this.write('enable', 1);
  }

  /** A channel that is not plainly low stays on: given back, it would light an active-low LED. */
  close(): void {
    this.onClosed();
    if (this.values.enable === 1 && this.values.duty_cycle > 0) return;
    this.write('enable', 0);
    writeFileSync(join(this.place.chip, 'unexport'), String(this.place.channel));
  }

  private write(setting: Setting, value: number): void {
    if (this.values[setting] === value) return;
    const file = join(this.folder, setting);
    try {
      writeFileSync(file, String(value));
    } catch (error) {
      throw systemFault(error, file);
    }
    this.values[setting] = value;
  }
}

/** PWM through /sys/class/pwm. */
export class SysfsPwm {
  // An export has no owner, and two pins can share one channel.
  private readonly held = new Map<string, Pin>();

  constructor(private readonly system: System) {}

  async open(pin: Pin): Promise<PwmChannel> {
    const place = await findChannel(this.system.root, pin);
    const folder = join(place.chip, `pwm${place.channel}`);
    const other = this.held.get(folder);
    if (other) throw pinTaken(pin, `the node on ${nameOf(other)}, which is the same PWM channel`);
    this.held.set(folder, pin);
    try {
      const values = await this.prepare(pin, place, folder);
      return new SysfsChannel(place, folder, values, () => this.held.delete(folder));
    } catch (error) {
      this.held.delete(folder);
      throw systemFault(error, folder);
    }
  }

  /** An export outlives the process, so one that is found is taken over as it runs. */
  private async prepare(pin: Pin, { chip, channel }: ChannelPlace, folder: string): Promise<Values> {
    if (!(await exists(folder))) {
      await writeFile(join(chip, 'export'), String(channel)).catch((error: unknown) => {
        throw codeOf(error) === 'EBUSY' ? pinBusy(pin, undefined) : systemFault(error, join(chip, 'export'));
      });
    }
    const file = (name: string): string => join(folder, name);
    await untilWritable(this.system.clock, ['period', 'duty_cycle', 'enable'].map(file));
    const read = async (name: Setting): Promise<number> => Number(await textOf(file(name)));
    if ((await textOf(file('polarity'))) === 'inversed') {
      // Polarity can change only on a channel that has a period and is off.
      if ((await read('period')) === 0) await writeFile(file('period'), '1000000');
      await writeFile(file('enable'), '0');
      await writeFile(file('polarity'), 'normal');
    }
    return {
      period: await read('period'),
      duty_cycle: await read('duty_cycle'),
      enable: await read('enable'),
    };
  }
}
