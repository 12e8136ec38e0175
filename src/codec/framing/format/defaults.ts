// The dialog bundles this file, so it uses nothing of Node.js.
import type { PresetSettings } from '../presets/common/preset';

export const DEFAULTS = {
  format: 'framed-stream',
  lengthBytes: 4,
  endian: 'big',
  delimiter: '\\n',
  frameBytes: 32,
  crcBits: 16,
  maxFrameBytes: 16 * 2 ** 20,
  maxHeldBytes: 64 * 2 ** 20,
  maxStreams: 1000,
  timeoutMs: 60_000,
} as const;

/** The least and greatest value of each number that a user can set. */
export const RANGES = {
  lengthOffset: [0, 1024],
  lengthBytes: [0, 8],
  lengthAdjust: [-65_535, 65_535],
  strip: [0, 65_535],
  checksumFrom: [0, 65_535],
  checksumOmit: [0, 65_535],
  crcBits: [1, 32],
  frameBytes: [1, 2 ** 30],
  pieceBytes: [0, 2 ** 30],
  maxFrameBytes: [1, 2 ** 30],
  maxHeldBytes: [1, 2 ** 32],
  maxStreams: [1, 100_000],
  timeoutMs: [0, 86_400_000],
} as const;

interface LengthSettings {
  readonly lengthOffset?: number;
  readonly lengthBytes?: number;
  readonly lengthAdjust?: number;
  readonly strip?: number;
}

/** Fills in what is not given. Each default follows the settings before it, so that one override is enough. */
export function lengthSettings(
  preset: PresetSettings,
  magicBytes: number,
  given: LengthSettings,
): Required<LengthSettings> {
  const typeBytes = preset.header === 'character' || preset.header === 'number' ? 1 : 0;
  const {
    lengthOffset = preset.lengthOffset ?? magicBytes + typeBytes,
    lengthBytes = preset.lengthBytes ?? DEFAULTS.lengthBytes,
  } = given;
  const lengthEnd = lengthOffset + lengthBytes;
  const counted = { body: 0, itself: -lengthBytes, frame: -lengthEnd }[preset.counts ?? 'body'];
  const { lengthAdjust = preset.lengthAdjust ?? counted, strip = preset.strip ?? lengthEnd } = given;
  return { lengthOffset, lengthBytes, lengthAdjust, strip };
}
