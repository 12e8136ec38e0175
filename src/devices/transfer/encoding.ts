import { isUtf8 } from 'node:buffer';
import { unreadable } from './faults';

// Windows-1252 from 0x80 to 0x9f. Some releases of Node.js decode it as Latin-1, which has control codes there.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const WORKBOOKS = ['504b0304', 'd0cf11e0'];
const SAMPLE_BYTES = 512;

export interface DecodedText {
  readonly text: string;
  /** The file does not say how it is encoded, and is not UTF-8. */
  readonly isGuess: boolean;
}

/** Without a byte-order mark, UTF-16 shows in the zero byte of each Latin letter. */
function utf16Order(bytes: Buffer): 'le' | 'be' | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff') return mark === 'fffe' ? 'le' : 'be';
  const sample = [...bytes.subarray(0, SAMPLE_BYTES)];
  const zerosAt = (side: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === side).length;
  if (zerosAt(1) > sample.length / 4) return 'le';
  return zerosAt(0) > sample.length / 4 ? 'be' : undefined;
}

function decode(bytes: Buffer): DecodedText {
  const order = utf16Order(bytes);
  if (order) {
    const pairs = Buffer.from(bytes.subarray(0, bytes.length & ~1));
    return { text: (order === 'be' ? pairs.swap16() : pairs).toString('utf16le'), isGuess: false };
  }
  if (isUtf8(bytes)) return { text: bytes.toString(), isGuess: false };
  const latin = bytes.toString('latin1');
  if (latin.startsWith('\xef\xbb\xbf') || /[\xc2\xc3][\xa0-\xbf]/.test(latin)) {
    const line =
      latin.split(/\r\n?|\n/, 200_000).findIndex((each) => !isUtf8(Buffer.from(each, 'latin1'))) + 1;
    throw unreadable('The file mixes UTF-8 with another encoding. Save it again as CSV UTF-8.', line || null);
  }
  const units = Buffer.from(latin, 'utf16le');
  for (let at = bytes.length - 1; at >= 0; at--) {
    const byte = bytes[at] ?? 0;
    if (byte >= 0x80 && byte < 0xa0) units.writeUInt16LE(WINDOWS_1252.charCodeAt(byte - 0x80), at * 2);
  }
  return { text: units.toString('utf16le'), isGuess: true };
}

export function lineAt(text: string, position: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < position; at = text.indexOf('\n', at + 1)) line += 1;
  return line;
}

/** A file's text, without a byte-order mark or the end-of-file mark of DOS. */
export function decodeText(bytes: Buffer): DecodedText {
  if (WORKBOOKS.includes(bytes.toString('hex', 0, 4)))
    throw unreadable('This is a workbook or an archive. Save the sheet as CSV, and import that.');
  const { text, isGuess } = decode(bytes);
  const zero = text.indexOf('\0');
  if (zero >= 0)
    throw unreadable(
      'There is a zero byte, which text does not have. Save the list as CSV UTF-8.',
      lineAt(text, zero),
    );
  return { text: text.replace(/^\ufeff+/, '').slice(0, text.endsWith('\x1a') ? -1 : undefined), isGuess };
}
