// The dialog bundles the presets, so they use nothing of Node.js.
import type { ChecksumName } from '../../../checksums/checksums';

export type Endian = 'little' | 'big' | 'native';
export type Output = 'buffer' | 'string' | 'json';

export interface PresetSettings {
  /** How the end of a frame is known. */
  readonly kind: 'length' | 'varint' | 'fixed' | 'lines' | 'slip' | 'cobs' | 'modbus';
  readonly magic?: string;
  readonly endMagic?: string;
  readonly lengthOffset?: number;
  /** 0 where the body runs up to a marker. */
  readonly lengthBytes?: number;
  readonly lengthAdjust?: number;
  readonly frameBytes?: number;
  readonly maxFrameBytes?: number;
  readonly endian?: Endian;
  /** Part of the format, so `none` does not turn it off. */
  readonly checksum?: ChecksumName;
  readonly checksumFrom?: number;
  readonly checksumOmit?: number;
  readonly checksumText?: true;
  readonly checksumMagic?: string;
  readonly escape?: string;
  readonly escapeXor?: string;
  readonly escaped?: string;
  readonly noNesting?: true;
  /** The start marker begins every field of the body, and is part of it. */
  readonly textBlocks?: true;
  /** What the length counts, if more than the bytes after it. */
  readonly counts?: 'itself' | 'frame';
  readonly strip?: number;
  /** A type byte before the length, or a JSON header after it. */
  readonly header?: 'character' | 'number' | 'json';
  readonly output?: Output;
}

/** A ready-made frame format. */
export interface Preset<Name extends string = string> {
  /** The value of the node's `format` setting. */
  readonly name: Name;
  /** What the dialog calls it. */
  readonly label: string;
  /** Its frame in a sentence of Markdown, for the help and the manual. */
  readonly description: string;
  readonly settings: PresetSettings;
}

export const definePreset = <Name extends string>(preset: Preset<Name>): Preset<Name> => preset;
