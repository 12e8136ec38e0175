// Jiabaida's battery management, which many makers of lithium batteries build in.
import { resolveFormat } from '../../../codec/framing/format/format';
import { exchanges } from '../model/frames';
import type { Readings, RequestStep } from '../model/steps';
import { cellVoltages, DEFAULT_INTERVAL_MS, load, READINGS, temperatures } from './common/battery-monitor';
import { intervalOption } from './common/options';
import { defineProfile } from './common/profile';

const [SERVICE, ANSWERS, REQUESTS] = ['ff00', 'ff01', 'ff02'];
const COMMAND = { basics: 0x03, cells: 0x04 };
const ZERO_CELSIUS = 2731;

const framing = { format: resolveFormat({ format: 'jbd' }), keepsHeader: true };

function basics(data: Buffer): Readings {
  const switches = data.readUInt8(20);
  return {
    ...load(data.readUInt16BE(0) / 100, data.readInt16BE(2) / 100),
    battery: data.readUInt8(19),
    remainingCapacity: data.readUInt16BE(4) / 100,
    fullCapacity: data.readUInt16BE(6) / 100,
    cycles: data.readUInt16BE(8),
    problem: data.readUInt16BE(16) !== 0,
    chargeEnabled: (switches & 1) !== 0,
    dischargeEnabled: (switches & 2) !== 0,
    ...temperatures(data.subarray(23), data.readUInt8(22), (raw) => (raw - ZERO_CELSIUS) / 10),
  };
}

/** An answer repeats the command, and has a status before its data. */
function step(command: number, intervalMs: number, read: (data: Buffer) => Readings): RequestStep {
  const request = Buffer.of(0xdd, 0xa5, command, 0, 0xff, 0x100 - command, 0x77);
  return {
    type: 'request',
    writeTo: { uuid: REQUESTS },
    uuid: ANSWERS,
    intervalMs,
    createExchange: exchanges(request, framing, (answer) => answer[0] === command),
    decode(answer) {
      if (answer[1] !== 0) throw new Error('the battery refused the request, as one with a password does');
      return read(answer.subarray(2));
    },
  };
}

export const jbdBms = defineProfile({
  name: 'jbd-bms',
  label: 'JBD battery monitor',
  description: 'Reads the charge, current, temperatures and cells every minute.',
  models: [
    {
      model: 'JBD BMS',
      maker: 'Jiabaida',
      advert: { name: /^(JBD-|xiaoxiang|[ADS]P\d\dS\d{3})/i },
      // Makers of batteries rename it. Printers use the service too, but with a third characteristic.
      matchesServices: (service) =>
        service(SERVICE)
          ?.characteristics.map(({ uuid }) => uuid)
          .sort()
          .join() === `${ANSWERS},${REQUESTS}`,
    },
  ],
  readings: [...READINGS, 'fullCapacity'],
  options: { intervalMs: intervalOption(DEFAULT_INTERVAL_MS) },
  build: ({ intervalMs }) => ({
    steps: [
      step(COMMAND.basics, intervalMs, basics),
      step(COMMAND.cells, intervalMs, (data) => cellVoltages(data, data.length >> 1)),
    ],
  }),
});
