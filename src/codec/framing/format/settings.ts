// The settings that describe a format, for the frame node and for the `frame` of a plan.
import { z } from 'zod';
import { booleanSetting, choiceSetting, integerSetting, textSetting } from '../../../base/setting-types';
import { FORMAT_NAMES } from '../presets';
import { CHECKSUM_NAMES } from '../../checksums/checksums';
import { DEFAULTS, RANGES } from './defaults';

export function ranged(name: keyof typeof RANGES): z.ZodType<number> {
  const [min, max] = RANGES[name];
  return integerSetting(min, max);
}

const ENDIAN_SPELLINGS = new Map<unknown, string>([
  ['le', 'little'],
  ['LE', 'little'],
  ['be', 'big'],
  ['BE', 'big'],
]);

const endian = z
  .preprocess((value) => ENDIAN_SPELLINGS.get(value) ?? value, choiceSetting('little', 'big', 'native'))
  .optional();

/** A setting without a default here takes it from the format. */
export const FORMAT_SETTINGS = {
  format: choiceSetting(...FORMAT_NAMES).default(DEFAULTS.format),
  output: choiceSetting('buffer', 'string', 'json').optional(),
  magic: textSetting().optional(),
  endMagic: textSetting().optional(),
  lengthOffset: ranged('lengthOffset').optional(),
  lengthBytes: ranged('lengthBytes').optional(),
  endian,
  lengthAdjust: ranged('lengthAdjust').optional(),
  strip: ranged('strip').optional(),
  checksum: choiceSetting('none', 'crc', ...CHECKSUM_NAMES).optional(),
  checksumFrom: ranged('checksumFrom').optional(),
  checksumOmit: ranged('checksumOmit').optional(),
  checksumEndian: endian,
  checksumText: booleanSetting().optional(),
  checksumMagic: textSetting().optional(),
  crcBits: ranged('crcBits').optional(),
  crcPolynomial: textSetting().optional(),
  crcInitial: textSetting().optional(),
  crcXor: textSetting().optional(),
  crcReflected: booleanSetting().optional(),
  escape: textSetting().optional(),
  escapeXor: textSetting().optional(),
  escaped: textSetting().optional(),
  noNesting: booleanSetting().optional(),
  delimiter: textSetting().optional(),
  frameBytes: ranged('frameBytes').optional(),
  trimNuls: booleanSetting().optional(),
  reverse: booleanSetting().optional(),
};

export type FormatSettings = Readonly<
  Partial<z.output<z.ZodObject<typeof FORMAT_SETTINGS>> & { maxFrameBytes: number }>
>;
