// What a flow can send to a Bean: a line for its sketch, or an object of `led`, `serial` and `scratch1` to `scratch5`.
import { quote } from '../../../base/text';
import { asBytes } from '../../../codec/hex';
import type { Outgoing, Target } from '../model/steps';
import { COMMAND, LONGEST_PAYLOAD, type BeanWriter } from './bean-messages';
import { cannotSend, chunks, lineBytes, type LineOptions } from './common/lines';

const LONGEST_SCRATCH = 20;
const COLOURS = new Map(
  Object.entries({
    off: '000000',
    red: 'ff0000',
    green: '00ff00',
    blue: '0000ff',
    yellow: 'ffff00',
    cyan: '00ffff',
    magenta: 'ff00ff',
    white: 'ffffff',
  }),
);

export const beanUuid = (id: number): string => `a495ff${id.toString(16)}c5b14b44b5121370f02d74de`;

export const SERIAL_SERVICE = beanUuid(0x10);
export const PORT: Target = { serviceUuid: SERIAL_SERVICE, uuid: beanUuid(0x11) };

export function scratchTarget(name: string): Target | undefined {
  const [, bank] = /^scratch([1-5])$/.exec(name) ?? [];
  return bank === undefined ? undefined : { uuid: beanUuid(0x20 + Number(bank)) };
}

/** A number goes as the 32 bits that a sketch's `readScratchNumber` expects. */
function scratchBytes(name: string, value: unknown): Buffer {
  if (typeof value === 'number' && value === (value | 0)) {
    const number = Buffer.alloc(4);
    number.writeInt32LE(value);
    return number;
  }
  const bytes = typeof value === 'string' ? Buffer.from(value) : asBytes(value);
  if (bytes && bytes.length > 0 && bytes.length <= LONGEST_SCRATCH) return Buffer.from(bytes);
  throw cannotSend(
    `${name} must be a whole number of 32 bits, or 1 to ${LONGEST_SCRATCH} bytes or characters`,
  );
}

function ledBytes(value: unknown): Buffer {
  const text = typeof value === 'string' ? value.trim().toLowerCase() : '';
  const hex = COLOURS.get(text) ?? /^#?([0-9a-f]{6})$/.exec(text)?.[1];
  if (hex !== undefined) return Buffer.from(hex, 'hex');
  const { r, g, b } = Object(value) as Record<string, unknown>;
  const bytes = asBytes(text ? text.split(',', 4).map(Number) : value) ?? asBytes([r, g, b]);
  if (bytes?.length === 3) return bytes;
  throw cannotSend(
    `led must be "#ff8800", "255,136,0", [255, 136, 0], or one of ${[...COLOURS.keys()].join(', ')}`,
  );
}

type Part = { readonly data: Buffer } & ({ readonly command: number } | { readonly target: Target });

function partOf(name: string, value: unknown, options: LineOptions): Part {
  if (name === 'serial') return { command: COMMAND.serial, data: lineBytes(value, options) };
  if (name === 'led') return { command: COMMAND.led, data: ledBytes(value) };
  const target = scratchTarget(name);
  if (target) return { target, data: scratchBytes(name, value) };
  throw cannotSend(`a Bean has no ${quote(name, 40)}. Use led, serial, or scratch1 to scratch5`);
}

export function beanWrites(payload: unknown, options: LineOptions, writer: BeanWriter): Outgoing {
  const hasParts = typeof payload === 'object' && payload !== null && !asBytes(payload);
  // All is checked first, as a message that is numbered and then not sent leaves a gap.
  const parts = Object.entries(hasParts ? payload : { serial: payload }).map(([name, value]) =>
    partOf(name, value, options),
  );
  if (parts.length === 0)
    throw cannotSend('msg.payload names nothing. Use led, serial, or scratch1 to scratch5');
  return {
    writes: parts.flatMap((part) =>
      'target' in part
        ? { ...part.target, data: part.data }
        : chunks(part.data, LONGEST_PAYLOAD)
            .flatMap((piece) => writer.packets(part.command, piece))
            .map((data) => ({ ...PORT, data })),
    ),
  };
}
