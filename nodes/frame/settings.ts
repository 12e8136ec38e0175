import { z } from 'zod';
import { CHECKSUM_NAMES } from '../../src/codec/framing/format/checksums';
import { DEFAULTS, RANGES } from '../../src/codec/framing/format/defaults';
import { FORMAT_NAMES } from '../../src/codec/framing/presets';
import { booleanSetting, choiceSetting, integerSetting, textSetting } from '../shared/settings';

function ranged(name: keyof typeof RANGES): z.ZodType<number> {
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
export const frameSettings = z
  .object({
    action: choiceSetting('decode', 'encode').default('decode'),
    format: choiceSetting(...FORMAT_NAMES).default(DEFAULTS.format),
    output: choiceSetting('buffer', 'string', 'json').optional(),
    magic: textSetting().optional(),
    lengthOffset: ranged('lengthOffset').optional(),
    lengthBytes: ranged('lengthBytes').optional(),
    endian,
    lengthAdjust: ranged('lengthAdjust').optional(),
    strip: ranged('strip').optional(),
    checksum: choiceSetting('none', ...CHECKSUM_NAMES).optional(),
    checksumFrom: ranged('checksumFrom').optional(),
    checksumEndian: endian,
    delimiter: textSetting().optional(),
    frameBytes: ranged('frameBytes').optional(),
    trimNuls: booleanSetting().optional(),
    reverse: booleanSetting().optional(),
    pieceBytes: ranged('pieceBytes').default(0),
    maxFrameBytes: ranged('maxFrameBytes').default(DEFAULTS.maxFrameBytes),
    maxHeldBytes: ranged('maxHeldBytes').optional(),
    maxStreams: ranged('maxStreams').default(DEFAULTS.maxStreams),
    timeoutMs: ranged('timeoutMs').default(DEFAULTS.timeoutMs),
  })
  .transform((settings) => ({
    ...settings,
    // Raising maxFrameBytes alone must be enough to let a larger frame through.
    maxHeldBytes: settings.maxHeldBytes ?? Math.max(DEFAULTS.maxHeldBytes, settings.maxFrameBytes * 4),
  }));
