import { isUtf8 } from 'node:buffer';
import { unreadable } from './faults';

// Windows-1252 from 0x80 to 0x9f. Some releases of Node.js decode it as Latin-1, which has control codes there.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const WORKBOOKS = ['504b0304', 'd0cf11e0'];
const SAMPLE_BYTES = 512;
const WESTERN = 'windows-1252';
// Western words have ASCII letters between their accents. The single bytes are unused or rare there, and common in Shift JIS.
const NOT_WESTERN =
  /[\x80-\x9f\xa1-\xff]{3}|(?<![a-z\x80-\xff])[\xa1-\xff]{2}(?![a-z\x80-\xff])|[\x81\x83\x88\x8d\x8f\x90\x9d]/i;
const CHOOSE = 'Choose its encoding, or save it as CSV UTF-8.';

export interface DecodedText {
  readonly text: string;
  /** The encoding that was chosen or assumed, where the file itself does not tell. */
  readonly readAs?: string;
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

/** The standard name for an encoding's label, or `undefined` if it is not known. */
export function encodingNamed(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

function decodeWestern(bytes: Buffer): string {
  const units = Buffer.from(bytes.toString('latin1'), 'utf16le');
  for (let at = bytes.length - 1; at >= 0; at--) {
    const byte = bytes[at] ?? 0;
    if (byte >= 0x80 && byte < 0xa0) units.writeUInt16LE(WINDOWS_1252.charCodeAt(byte - 0x80), at * 2);
  }
  return units.toString('utf16le');
}

function decodeAs(bytes: Buffer, encoding: string): DecodedText {
  const text = encoding === WESTERN ? decodeWestern(bytes) : new TextDecoder(encoding).decode(bytes);
  const invalid = text.indexOf('\ufffd');
  if (invalid < 0) return { text, readAs: encoding };
  throw unreadable(
    `This is not text in ${encoding}. Choose another encoding, or save the file as CSV UTF-8.`,
    lineAt(text, invalid),
  );
}

/** A file that is not Unicode does not say what it is. Only what looks Western is read without being told. */
function decodeUnnamed(bytes: Buffer): DecodedText {
  const latin = bytes.toString('latin1');
  if (latin.startsWith('\xef\xbb\xbf') || /[\xc2\xc3][\xa0-\xbf]/.test(latin)) {
    const line =
      latin.split(/\r\n?|\n/, 200_000).findIndex((each) => !isUtf8(Buffer.from(each, 'latin1'))) + 1;
    throw unreadable(
      `The file mixes UTF-8 with another encoding, or is in a code page. ${CHOOSE}`,
      line || null,
    );
  }
  const foreign = latin.search(NOT_WESTERN);
  if (foreign < 0) return decodeAs(bytes, WESTERN);
  throw unreadable(
    `The file is not UTF-8, and does not say which encoding its letters have. ${CHOOSE}`,
    lineAt(latin, foreign),
  );
}

/** A byte-order mark outranks the encoding that was chosen. */
function decode(bytes: Buffer, encoding: string | undefined): DecodedText {
  const order = utf16Order(bytes);
  if (order) {
    const pairs = Buffer.from(bytes.subarray(0, bytes.length & ~1));
    return { text: (order === 'be' ? pairs.swap16() : pairs).toString('utf16le') };
  }
  if (encoding !== undefined && bytes.toString('hex', 0, 3) !== 'efbbbf') return decodeAs(bytes, encoding);
  return isUtf8(bytes) ? { text: bytes.toString() } : decodeUnnamed(bytes);
}

export function lineAt(text: string, position: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < position; at = text.indexOf('\n', at + 1)) line += 1;
  return line;
}

/** A file's text, without a byte-order mark or the end-of-file mark of DOS. */
export function decodeText(bytes: Buffer, encoding?: string): DecodedText {
  if (WORKBOOKS.includes(bytes.toString('hex', 0, 4)))
    throw unreadable('This is a workbook or an archive. Save the sheet as CSV, and import that.');
  const { text, readAs } = decode(bytes, encoding);
  const zero = text.indexOf('\0');
  if (zero >= 0)
    throw unreadable(
      'There is a zero byte, which text does not have. Save the list as CSV UTF-8.',
      lineAt(text, zero),
    );
  return { text: text.replace(/^\ufeff+/, '').slice(0, text.endsWith('\x1a') ? -1 : undefined), readAs };
}
