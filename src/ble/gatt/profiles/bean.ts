import type { Exchange, Readings, Step } from '../model/steps';
import { BeanReader, BeanWriter, COMMAND } from './bean-messages';
import { beanUuid, beanWrites, PORT, scratchTarget, SERIAL_SERVICE } from './bean-send';
import { lineOptions, lineReader, type LineOptions } from './common/lines';
import { choiceOption, intervalOption, sensorsOption } from './common/options';
import { defineProfile } from './common/profile';
import { batteryLevel } from './common/standard';
import { axes, axisNames, paddedText } from './common/units';

const G_PER_STEP_AT_2_G = 0.00391;
const RANGES_G = [2, 4, 8, 16];
const ANSWER_MS = 3000;

const parts = sensorsOption({
  acceleration: 'Acceleration',
  temperature: 'Temperature',
  battery: 'Battery',
  serial: 'Serial',
  scratch1: 'Scratch 1',
  scratch2: 'Scratch 2',
  scratch3: 'Scratch 3',
  scratch4: 'Scratch 4',
  scratch5: 'Scratch 5',
});

function scratchValue(data: Buffer): Readings {
  const number = Buffer.concat([data], 2);
  return { data: paddedText(data), int: number.readInt16LE(), uint: number.readUInt16LE() };
}

/** The range follows the three axes. Without it, it is the default of ±2 g. */
function acceleration(data: Buffer): Readings {
  const range = data[6] ?? 2;
  if (!RANGES_G.includes(range)) throw new Error(`the accelerometer has no range of ±${range} g`);
  return axes('acceleration', data, (G_PER_STEP_AT_2_G * range) / 2, 5);
}

function exchange(writer: BeanWriter, command: number): Exchange {
  const reader = new BeanReader();
  return {
    request: writer.request(command),
    answer(packet) {
      const message = reader.take(packet);
      return typeof message === 'object' && message.command === command ? message.payload : undefined;
    },
  };
}

function serialReader(options: LineOptions): (packet: Buffer) => Readings[] {
  const reader = new BeanReader();
  const lines = lineReader(options);
  return (packet) => {
    const message = reader.take(packet);
    if (message === 'damaged') throw new Error('a serial message lacks a packet or fails its CRC');
    return message?.command === COMMAND.serial ? lines(message.payload) : [];
  };
}

export const bean = defineProfile({
  name: 'bean',
  label: 'LightBlue Bean',
  description: 'Reads its sensors and scratch values, carries its serial port, and sets its LED.',
  models: [
    {
      model: 'LightBlue Bean',
      maker: 'Punch Through',
      advert: { services: [SERIAL_SERVICE] },
      matchesServices: (service) => service(SERIAL_SERVICE) !== undefined,
    },
  ],
  uuidNames: {
    [SERIAL_SERVICE]: 'Bean Serial',
    [PORT.uuid]: 'Serial Messages',
    [beanUuid(0x20)]: 'Bean Scratch',
    ...Object.fromEntries([1, 2, 3, 4, 5].map((bank) => [beanUuid(0x20 + bank), `Scratch ${bank}`])),
  },
  readings: [...axisNames('acceleration'), ...parts.default, 'line'],
  commands: [
    { name: 'led-on', label: 'LED on', payload: { led: 'white' } },
    { name: 'led-off', label: 'LED off', payload: { led: 'off' } },
  ],
  options: {
    intervalMs: intervalOption(5000),
    sensors: parts,
    scratch: choiceOption('Scratch values', 'notify', {
      notify: 'When they change',
      poll: 'With each reading',
    }),
    ...lineOptions,
  },
  build(options) {
    const { intervalMs, sensors, scratch } = options;
    let writer = new BeanWriter();
    const ungate = writer.request(COMMAND.ungate);
    const periodic = { type: 'read_periodic', intervalMs } as const;
    const asked = {
      type: 'request',
      intervalMs,
      ...PORT,
      writeTo: PORT,
      hasTaggedAnswers: true,
      timeoutMs: ANSWER_MS,
    } as const;
    const requested = (command: number, decode: (data: Buffer) => Readings): Step[] => [
      { ...asked, createExchange: () => exchange(writer, command), decode },
    ];

    function stepsOf(part: (typeof sensors)[number]): Step[] {
      if (part === 'acceleration') return requested(COMMAND.acceleration, acceleration);
      if (part === 'temperature')
        return requested(COMMAND.temperature, (data) => ({ [part]: data.readInt8(0) }));
      if (part === 'battery') {
        return [{ ...periodic, uuid: batteryLevel.uuid, optional: true, decode: batteryLevel.decode }];
      }
      const target = scratchTarget(part);
      if (!target) return [];
      const decode = (data: Buffer): Readings => ({ [part]: scratchValue(data) });
      return scratch === 'poll'
        ? [{ ...periodic, ...target, decode }]
        : [{ type: 'read_notify', ...target, decoder: () => (data) => [decode(data)] }];
    }

    const wantsSerial = sensors.includes('serial');
    const listen: Step = {
      type: 'read_notify',
      ...PORT,
      optional: !wantsSerial,
      decoder() {
        // A link's messages count from zero, and the first is the ungating.
        writer = new BeanWriter();
        writer.request(COMMAND.ungate);
        return wantsSerial ? serialReader(options) : () => [];
      },
    };
    return {
      steps: [
        listen,
        // A Bean holds back what its sketch sends until it is told that someone listens.
        { type: 'write_at_init', ...PORT, data: ungate },
        ...parts.default.filter((part) => sensors.includes(part)).flatMap(stepsOf),
      ],
      send: (payload) => beanWrites(payload, options, writer),
    };
  },
});
