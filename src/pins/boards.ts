import type { Board, Gpio } from './model/board';
import { dhtSensors, IioDht } from './dht/iio';
import { automatic } from './gpio/automatic';
import { ChardevGpio } from './gpio/chardev';
import { OnoffGpio } from './gpio/onoff';
import { LAST_HEADER_PIN, type HeaderUse } from './model/header';
import { headerChannels } from './pwm/channels';
import { SysfsPwm } from './pwm/sysfs-pwm';
import { SimulatedBoard } from './simulated-board';
import type { System } from './model/sysfs';

export const BACKENDS = ['auto', 'chardev', 'onoff', 'simulated'] as const;
export type Backend = (typeof BACKENDS)[number];

/** This computer through each back end, and the simulated board. Nothing is touched until a pin is opened. */
export class Boards implements Record<Backend, Board> {
  readonly auto: Board;
  readonly chardev: Board;
  readonly onoff: Board;
  readonly simulated: SimulatedBoard;
  private readonly kernel: ChardevGpio;

  constructor(private readonly system: System) {
    const chardev = (this.kernel = new ChardevGpio(system));
    const onoff = new OnoffGpio(system, async ({ chip, line }) => (await chardev.holders(chip)).get(line));
    const pwm = new SysfsPwm(system);
    const dht = new IioDht(system);
    const boardWith = (gpio: Gpio): Board => ({
      openInput: (pin, request) => gpio.openInput(pin, request),
      openOutput: (pin, level) => gpio.openOutput(pin, level),
      openPwm: (pin) => pwm.open(pin),
      openDht: (pin) => dht.open(pin),
    });
    this.auto = boardWith(automatic(chardev, onoff));
    this.chardev = boardWith(chardev);
    this.onoff = boardWith(onoff);
    this.simulated = new SimulatedBoard(system.clock);
  }

  async headerUse(): Promise<HeaderUse> {
    const { root } = this.system;
    const holders = await this.kernel.holders(undefined);
    for (const pin of (await headerChannels(root)).keys()) holders.set(pin, 'pwm');
    for (const { pin } of await dhtSensors(root)) if (pin !== undefined) holders.set(pin, 'dht11');
    const held = [...holders].map(([pin, by]) => ({ pin, by: by || 'a driver' }));
    return { held: held.filter(({ pin }) => pin <= LAST_HEADER_PIN).sort((a, b) => a.pin - b.pin) };
  }
}
