// Turns a preset and the settings that override it into all that a decoder or encoder needs to know.
import { invalidSetting } from '../../../base/errors';
import { PRESET_SETTINGS } from '../presets';
import type { Endian, Output, PresetSettings } from '../presets/common/preset';
import { checksumOf } from './checksum-settings';
import { Checksum } from '../../checksums/checksums';
import { DEFAULTS, lengthSettings } from './defaults';
import { Escaping } from './escaping';
import { hexMark, isLittle, parseDelimiter } from './marks';
import type { FormatSettings } from './settings';

export type { FormatSettings };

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
  /** A frame that holds a sound one is taken to have been cut short. */
  readonly noNesting: boolean;
}

export interface DelimitedFormat extends Common {
  readonly kind: 'lines' | 'slip' | 'cobs';
  readonly delimiter: Buffer;
}

/** Frames that cannot hold their start marker: they escape it, or have no length and end at another marker. */
export interface MarkedFormat extends Omit<SizedFormat, 'kind'> {
  readonly kind: 'marked';
  /** Comes between the body and the checksum of a frame with no length. */
  readonly checksumMagic: Buffer;
  readonly escaping: Escaping | undefined;
  readonly textBlocks: boolean;
}

export interface ModbusFormat extends Common {
  readonly kind: 'modbus';
  readonly checksum: Checksum;
}

export type Format = SizedFormat | DelimitedFormat | MarkedFormat | ModbusFormat;

/** The width of the length before a JSON header. */
export const JSON_LENGTH_BYTES = 4;

export const isDelimited = (format: Format): format is DelimitedFormat => 'delimiter' in format;
export const headerOf = (format: Format): SizedFormat['header'] =>
  'header' in format ? format.header : undefined;

type Shape = Omit<SizedFormat, keyof Common>;

function shapeOf(preset: PresetSettings, given: FormatSettings, endian: Endian, common: Common): Shape {
  const magic = hexMark('magic', given.magic ?? preset.magic);
  const endMagic = hexMark('endMagic', given.endMagic ?? preset.endMagic);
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
    noNesting: false,
  };
  if (preset.kind === 'varint') return plain;
  if (preset.kind === 'fixed') {
    const bodyBytes =
      (given.frameBytes ?? preset.frameBytes ?? DEFAULTS.frameBytes) -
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
  const isChecked = magic.length > 0 && (common.checksum !== undefined || endMagic.length > 0);
  const noNesting = isChecked && (given.noNesting === true || preset.noNesting === true);
  return { ...plain, ...length, kind: 'length', afterLength, header, noNesting };
}

/** `sized` as it is, unless it has escapes or no length. */
function withMarks(
  preset: PresetSettings,
  given: FormatSettings,
  sized: SizedFormat,
): SizedFormat | MarkedFormat {
  const setting = (name: 'escape' | 'escapeXor' | 'escaped' | 'checksumMagic', most?: number): Buffer =>
    hexMark(name, given[name] ?? preset[name], most);
  const { magic, endMagic, lengthBytes } = sized;
  const [escape] = setting('escape', 1);
  if (escape === undefined && lengthBytes > 0) return sized;
  const checksumMagic = lengthBytes === 0 ? setting('checksumMagic') : Buffer.alloc(0);
  if (
    lengthBytes === 0 &&
    (preset.header || magic.length === 0 || checksumMagic.length + endMagic.length === 0)
  )
    throw invalidSetting(
      'lengthBytes',
      'can be 0 only in a frame with a start and an end marker, and no type or header',
    );
  if (preset.header || magic.length === 0)
    throw invalidSetting('escape', 'needs a start marker, in a format without a type or JSON header');
  const special = [
    ...setting('escaped'),
    ...[magic, checksumMagic, endMagic].flatMap((mark) => mark[0] ?? []),
  ];
  const escaping =
    escape === undefined ? undefined : new Escaping(escape, setting('escapeXor', 1)[0] ?? 0, special);
  const textBlocks = preset.textBlocks === true;
  const marked = { ...sized, kind: 'marked', checksumMagic, escaping, textBlocks } as const;
  if (lengthBytes > 0) return marked;
  const strip = textBlocks ? 0 : magic.length;
  return { ...marked, lengthOffset: strip, lengthAdjust: 0, strip, afterLength: 0, header: undefined };
}

export function resolveFormat(given: FormatSettings): Format {
  const preset = PRESET_SETTINGS[given.format ?? DEFAULTS.format];
  const { kind } = preset;
  const endian = given.endian ?? preset.endian ?? DEFAULTS.endian;
  const output = given.output ?? preset.output ?? 'buffer';
  const maxFrameBytes = given.maxFrameBytes ?? preset.maxFrameBytes ?? DEFAULTS.maxFrameBytes;
  if (kind === 'modbus')
    return { kind, output, maxFrameBytes, checksum: new Checksum('crc16-modbus', 0, true) };
  // A binary checksum could hold the very bytes that end a line.
  const checksum = kind === 'lines' ? undefined : checksumOf(preset, given, endian);
  const common: Common = { output, maxFrameBytes, checksum };
  if (kind === 'slip' || kind === 'cobs')
    return { ...common, kind, delimiter: Buffer.of(kind === 'slip' ? 0xc0 : 0) };
  if (kind === 'lines')
    return { ...common, kind, delimiter: parseDelimiter(given.delimiter || DEFAULTS.delimiter) };
  const sized = { ...common, ...shapeOf(preset, given, endian, common) };
  return kind === 'length' ? withMarks(preset, given, sized) : sized;
}
