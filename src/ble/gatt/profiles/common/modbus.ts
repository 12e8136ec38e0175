// Modbus RTU over a pair of characteristics.
import { encodeFrame } from '../../../../codec/framing/encoder';
import { resolveFormat } from '../../../../codec/framing/format/format';
import { exchanges } from '../../model/frames';
import type { Readings, RequestStep } from '../../model/steps';

const READ = 0x03;
const REFUSED = 0x83;
/** The unit, the function, and the count of bytes. */
const HEAD_BYTES = 3;

const format = resolveFormat({ format: 'modbus-rtu' });

interface Registers {
  readonly unit: number;
  readonly first: number;
  readonly count: number;
}

/** The question and decoder of a step that reads holding registers. `read` gets them as bytes. */
export function readRegisters(
  { unit, first, count }: Registers,
  read: (registers: Buffer) => Readings,
): Pick<RequestStep, 'createExchange' | 'decode'> {
  const request = encodeFrame(format, { payload: Buffer.of(unit, READ, first >> 8, first & 0xff, 0, count) });
  return {
    createExchange: exchanges(request, { format }),
    decode(reply) {
      if (reply[1] === REFUSED) throw new Error(`the device answered with Modbus exception ${reply[2]}`);
      if (reply[1] !== READ || reply[2] !== 2 * count) throw new Error('the answer holds other registers');
      return read(reply.subarray(HEAD_BYTES));
    },
  };
}
