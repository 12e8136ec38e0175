// From the text of a setting to the bytes that it means.
import { endianness } from 'node:os';
import { invalidSetting } from '../../../base/errors';
import { unescapeBytes } from '../../escapes';
import { parseHex } from '../../hex';
import type { Endian } from '../presets/common/preset';

const MAX_MARK_BYTES = 64;

export const isLittle = (endian: Endian): boolean =>
  endian === 'native' ? endianness() === 'LE' : endian === 'little';

function parseMark(name: string, parse: () => Buffer, complaint: string, most: number): Buffer {
  let bytes: Buffer;
  try {
    bytes = parse();
  } catch {
    throw invalidSetting(name, complaint);
  }
  if (bytes.length <= most) return bytes;
  throw invalidSetting(name, most === 1 ? 'must be one byte' : `must be at most ${most} bytes`);
}

export function hexMark(name: string, text = '', most = MAX_MARK_BYTES): Buffer {
  return parseMark(name, () => parseHex(text), `must be hex, such as ${most === 1 ? '7d' : 'aa 55'}`, most);
}

export function parseDelimiter(text: string): Buffer {
  const parse = (): Buffer => (/^0x/i.test(text) ? parseHex(text) : unescapeBytes(text));
  return parseMark('delimiter', parse, 'must be text, or hex such as 0x0d0a', MAX_MARK_BYTES);
}
