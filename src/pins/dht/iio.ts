import { readFile, realpath } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../../base/errors';
import { withDeadline } from '../../base/waiting';
import type { DhtProbe, Pin, RawReading } from '../model/board';
import { pinOf } from '../model/device-tree';
import { noChip, overlayMissing, systemFault } from '../model/faults';
import { entriesOf, textOf, type System } from '../model/sysfs';
import { badData, noAnswer } from './reading';

// The driver gives up after a second by itself.
const READ_DEADLINE_MS = 5000;

interface IioSensor {
  readonly folder: string;
  readonly name: string;
  readonly pin: number | undefined;
}

/** The devices of the kernel's dht11 driver, which also serves the DHT22. */
export async function dhtSensors(root: string): Promise<IioSensor[]> {
  const sensors: IioSensor[] = [];
  for (const link of await entriesOf(join(root, 'sys/bus/iio/devices'), /^iio:device\d+$/)) {
    // The real path names the pin's own device, so it cannot come to mean another sensor.
    const folder = await realpath(link).catch(() => link);
    const name = await textOf(join(folder, 'name'));
    const driver = await realpath(join(dirname(folder), 'driver')).catch(() => '');
    if (basename(driver) === 'dht11') sensors.push({ folder, name, pin: await pinOf(dirname(folder)) });
  }
  return sensors;
}

export class IioDht {
  // A silent sensor holds one of Node.js's four file threads for a second, so the sensors take turns.
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly system: System) {}

  async open(pin: Pin): Promise<DhtProbe> {
    const { folder } = await this.find(pin);
    return () => {
      const reading = this.turn.then(() =>
        withDeadline(this.system.clock, READ_DEADLINE_MS, this.read(pin, folder), () => noAnswer(pin)),
      );
      this.turn = reading.catch(() => undefined);
      return reading;
    };
  }

  private async find({ chip, line }: Pin): Promise<IioSensor> {
    const sensors = await dhtSensors(this.system.root);
    const found = sensors.find(({ folder, name, pin }) =>
      chip === undefined ? pin === line : chip === name || chip === basename(folder),
    );
    if (found) return found;
    const names = sensors.map(({ name }) => name);
    if (chip !== undefined) throw noChip(chip, names);
    throw overlayMissing(`The kernel has no DHT sensor on GPIO ${line}`, `dtoverlay=dht11,gpiopin=${line}`);
  }

  private async read(pin: Pin, folder: string): Promise<RawReading> {
    const value = async (file: string): Promise<number> =>
      parseInt(await readFile(join(folder, file), 'utf8'), 10);
    try {
      // In this order and not at once: after a failed exchange, the driver may serve old values as good.
      const temperature = await value('in_temp_input');
      return { temperature, humidity: await value('in_humidityrelative_input') };
    } catch (error) {
      if (codeOf(error) === 'ETIMEDOUT') throw noAnswer(pin);
      if (codeOf(error) === 'EIO') throw badData(pin, 'data that the kernel could not decode');
      throw systemFault(error, folder);
    }
  }
}
