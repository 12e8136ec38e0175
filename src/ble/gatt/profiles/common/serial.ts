// Serial ports over GATT: one characteristic takes writes, and one notifies.
import type { DeviceModel } from './device-model';
import { chunks, lineBytes, lineOptions, lineReader } from './lines';
import { integerOption, uuidOption } from './options';
import { defineProfile, type Profile } from './profile';

const LONGEST_WRITE = 512;

interface Module extends Pick<Profile, 'name' | 'label' | 'suitsUnknown' | 'uuidNames'> {
  readonly model: DeviceModel;
  readonly write: string;
  readonly notify: string;
  readonly maxWriteBytes?: number;
}

export function serialProfile({
  model,
  write,
  notify,
  maxWriteBytes = LONGEST_WRITE,
  ...identity
}: Module): Profile {
  return defineProfile({
    ...identity,
    description: 'Stays connected, reports each line that the device sends, and sends lines to it.',
    models: [{ ...model, isSerialPort: true }],
    readings: ['line'],
    options: {
      ...lineOptions,
      writeUuid: uuidOption('Write to', write),
      notifyUuid: uuidOption('Listen to', notify),
      serviceUuid: uuidOption('Only in the service', ''),
      maxWriteBytes: integerOption('Longest write', maxWriteBytes, {
        min: 1,
        max: LONGEST_WRITE,
        unit: 'bytes',
      }),
    },
    build(options) {
      const serviceUuid = options.serviceUuid || undefined;
      const decoder = (): ReturnType<typeof lineReader> => lineReader(options);
      const port = { uuid: options.writeUuid, serviceUuid };
      return {
        steps: [{ type: 'read_notify', uuid: options.notifyUuid, serviceUuid, decoder }],
        sendsTo: port,
        send(payload, linkBytes) {
          const parts = chunks(lineBytes(payload, options), Math.min(linkBytes, options.maxWriteBytes));
          return { writes: parts.map((data) => ({ ...port, data })) };
        },
      };
    },
  });
}
