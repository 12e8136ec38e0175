// Serial ports over GATT: one characteristic takes writes, and one notifies.
import { HM10, MICROCHIP_UART, NORDIC_UART } from '../../models';
import { chunks, lineBytes, lineOptions, lineReader } from './lines';
import { integerOption, uuidOption } from './options';
import { defineProfile, type Profile } from './profile';

const LONGEST_WRITE = 512;

interface Module {
  readonly name: string;
  readonly model: string;
  readonly label: string;
  readonly write: string;
  readonly notify: string;
  readonly maxWriteBytes?: number;
}

function serialProfile({ write, notify, maxWriteBytes = LONGEST_WRITE, ...identity }: Module): Profile {
  return defineProfile({
    ...identity,
    description: 'Stays connected, reports each line that the device sends, and sends lines to it.',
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

export const hm10 = serialProfile({
  name: 'hm10',
  model: HM10.model,
  label: 'Serial: HM-10, JDY-08, AT-09, CC41',
  write: 'ffe1',
  notify: 'ffe1',
  maxWriteBytes: 20,
});

export const nordicUart = serialProfile({
  name: 'nordic-uart',
  model: NORDIC_UART.model,
  label: 'Serial: Nordic UART',
  write: '6e400002b5a3f393e0a9e50e24dcca9e',
  notify: '6e400003b5a3f393e0a9e50e24dcca9e',
});

export const microchipUart = serialProfile({
  name: 'microchip-uart',
  model: MICROCHIP_UART.model,
  label: 'Serial: Microchip UART',
  write: '49535343884143f4a8d4ecbe34729bb3',
  notify: '495353431e4d4bd9ba6123c647249616',
});
