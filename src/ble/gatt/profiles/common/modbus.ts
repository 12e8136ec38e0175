// Modbus RTU over a pair of characteristics.
import { Checksum } from '../../../../codec/framing/format/checksums';
import { resolveFormat } from '../../../../codec/framing/format/format';
import { exchanges } from '../../model/frames';
import type { Readings, RequestStep } from '../../model/steps';

const READ = 0x03;
/** The unit, the function, and the count of bytes. */
const HEAD_BYTES = 3;

const crc = new Checksum('crc16-modbus', 0, true);
const format = resolveFormat({
  format: 'custom',
  lengthOffset: 2,
  lengthBytes: 1,
  strip: 0,
  checksum: 'crc16-modbus',
});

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
  const request = crc.seal(Buffer.of(unit, READ, first >> 8, first & 0xff, 0, count, 0, 0));
  return {
    createExchange: exchanges(request, { format }),
    decode(reply) {
      if (reply[1] !== READ || reply[2] !== 2 * count) throw new Error('the answer holds other registers');
      return read(reply.subarray(HEAD_BYTES));
    },
  };
}
