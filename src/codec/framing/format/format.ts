// Turns a preset and the settings that override it into all that a decoder or encoder needs to know.
import { endianness } from 'node:os';
import { invalidSetting } from '../../../base/errors';
import { unescapeBytes } from '../../escapes';
import { parseHex } from '../../hex';
import { Checksum, isLittleEndianByStandard, type ChecksumName } from './checksums';
import { DEFAULTS, lengthSettings } from './defaults';
import { PRESET_SETTINGS, type FormatName } from '../presets';
import type { Endian, Output, PresetSettings } from '../presets/preset';

export interface FormatSettings {
  readonly format?: FormatName;
  readonly output?: Output;
  readonly maxFrameBytes?: number;
  readonly magic?: string;
  readonly endMagic?: string;
  readonly lengthOffset?: number;
  readonly lengthBytes?: number;
  readonly endian?: Endian;
  readonly lengthAdjust?: number;
  readonly strip?: number;
  readonly checksum?: ChecksumName | 'none';
  readonly checksumFrom?: number;
  readonly checksumEndian?: Endian;
  readonly delimiter?: string;
  readonly frameBytes?: number;
  readonly trimNuls?: boolean;
  readonly reverse?: boolean;
}

interface Common {
  readonly output: Output;
  /** The most bytes between a frame's header and its checksum or delimiter. */
  readonly maxFrameBytes: number;
  readonly checksum: Checksum | undefined;
}

/** Frames whose size is known from their first bytes. A fixed frame has a length field of no bytes. */
export interface SizedFormat extends Common {
  readonly kind: 'length' | 'varint' | 'fixed';
  readonly magic: Buffer;
  /** Ends each frame, after any checksum. */
  readonly endMagic: Buffer;
  readonly lengthOffset: number;
  /** 0 for a varint too, whose width only the frame itself tells. */
  readonly lengthBytes: number;
  readonly littleEndian: boolean;
  readonly lengthAdjust: number;
  readonly strip: number;
  /** Stripped bytes between the length and the payload. */
  readonly afterLength: number;
  /** How the header's bytes other than marker and length appear on a message. */
  readonly header: PresetSettings['header'] | 'bytes';
  readonly trimNuls: boolean;
  readonly reverse: boolean;
}

export interface DelimitedFormat extends Common {
  readonly kind: 'lines' | 'slip' | 'cobs';
  readonly delimiter: Buffer;
}

export type Format = SizedFormat | DelimitedFormat;

/** The width of the length before a JSON header. */
export const JSON_LENGTH_BYTES = 4;
const MAX_MARK_BYTES = 64;

export const isDelimited = (format: Format): format is DelimitedFormat => 'delimiter' in format;

const isLittle = (endian: Endian): boolean =>
  endian === 'native' ? endianness() === 'LE' : endian === 'little';

function parseMark(name: string, parse: () => Buffer, complaint: string): Buffer {
  let bytes: Buffer;
  try {
    bytes = parse();
  } catch {
    throw invalidSetting(name, complaint);
  }
  if (bytes.length > MAX_MARK_BYTES) throw invalidSetting(name, `must be at most ${MAX_MARK_BYTES} bytes`);
  return bytes;
}

function parseDelimiter(text: string): Buffer {
  return /^0x/i.test(text) ? parseHex(text) : unescapeBytes(text);
}

function checksumOf(
  preset: PresetSettings,
  { checksum: chosen = 'none', checksumFrom = preset.checksumFrom ?? 0, checksumEndian }: FormatSettings,
  endian: Endian,
): Checksum | undefined {
  const checksum = chosen === 'none' ? preset.checksum : chosen;
  if (checksum === undefined) return undefined;
  const order = checksumEndian ?? (isLittleEndianByStandard(checksum) ? 'little' : endian);
  return new Checksum(checksum, checksumFrom, isLittle(order));
}

type Shape = Omit<SizedFormat, keyof Common>;

function shapeOf(preset: PresetSettings, given: FormatSettings, endian: Endian, common: Common): Shape {
  const marker = (name: 'magic' | 'endMagic'): Buffer =>
    parseMark(name, () => parseHex(given[name] ?? preset[name] ?? ''), 'must be hex, such as aa 55');
  const [magic, endMagic] = [marker('magic'), marker('endMagic')];
  const plain: Shape = {
    kind: 'varint',
    magic,
    endMagic,
    lengthOffset: magic.length,
    lengthBytes: 0,
    littleEndian: isLittle(endian),
    lengthAdjust: 0,
    strip: magic.length,
    afterLength: 0,
    header: undefined,
    trimNuls: false,
    reverse: false,
  };
  if (preset.kind === 'varint') return plain;
  if (preset.kind === 'fixed') {
    const bodyBytes =
      (given.frameBytes ?? DEFAULTS.frameBytes) -
      magic.length -
      endMagic.length -
      (common.checksum?.size ?? 0);
    if (bodyBytes < 1) throw invalidSetting('frameBytes', 'must be more than the marker and the checksum');
    if (bodyBytes > common.maxFrameBytes) throw invalidSetting('frameBytes', 'must not exceed maxFrameBytes');
    const trimNuls = given.trimNuls === true || common.output === 'json';
    return { ...plain, kind: 'fixed', lengthAdjust: bodyBytes, trimNuls, reverse: given.reverse ?? false };
  }
  const length = lengthSettings(preset, magic.length, given);
  const beforeLength = length.lengthOffset - magic.length;
  if (beforeLength < 0)
    throw invalidSetting('lengthOffset', `must be at least ${magic.length}, the size of magic`);
  if (preset.header && length.lengthOffset !== lengthSettings(preset, magic.length, {}).lengthOffset) {
    throw invalidSetting(
      'lengthOffset',
      'cannot be moved in this format, so leave it blank or choose custom',
    );
  }
  const afterLength = preset.header
    ? 0
    : Math.max(length.strip - length.lengthOffset - length.lengthBytes, 0);
  const header = preset.header ?? (beforeLength + afterLength > 0 ? 'bytes' : undefined);
  return { ...plain, ...length, kind: 'length', afterLength, header };
}

export function resolveFormat(given: FormatSettings): Format {
  const preset = PRESET_SETTINGS[given.format ?? DEFAULTS.format];
  const { kind } = preset;
  const endian = given.endian ?? preset.endian ?? DEFAULTS.endian;
  const common: Common = {
    output: given.output ?? preset.output ?? 'buffer',
    maxFrameBytes: given.maxFrameBytes ?? DEFAULTS.maxFrameBytes,
    // A binary checksum could hold the very bytes that end a line.
    checksum: kind === 'lines' ? undefined : checksumOf(preset, given, endian),
  };
  if (kind === 'slip' || kind === 'cobs')
    return { ...common, kind, delimiter: Buffer.of(kind === 'slip' ? 0xc0 : 0) };
  if (kind !== 'lines') return { ...common, ...shapeOf(preset, given, endian, common) };
  const parse = (): Buffer => parseDelimiter(given.delimiter || DEFAULTS.delimiter);
  return { ...common, kind, delimiter: parseMark('delimiter', parse, 'must be text, or hex such as 0x0d0a') };
}
