import { z } from 'zod';
import { DEFAULTS } from '../../src/codec/framing/format/defaults';
import { FORMAT_SETTINGS, ranged } from '../../src/codec/framing/format/settings';
import { choiceSetting } from '../shared/settings';

export const frameSettings = z
  .object({
    action: choiceSetting('decode', 'encode').default('decode'),
    ...FORMAT_SETTINGS,
    pieceBytes: ranged('pieceBytes').default(0),
    maxFrameBytes: ranged('maxFrameBytes').optional(),
    maxHeldBytes: ranged('maxHeldBytes').optional(),
    maxStreams: ranged('maxStreams').default(DEFAULTS.maxStreams),
    timeoutMs: ranged('timeoutMs').default(DEFAULTS.timeoutMs),
  })
  .transform((settings) => ({
    ...settings,
    // Raising maxFrameBytes alone must be enough to let a larger frame through.
    maxHeldBytes: settings.maxHeldBytes ?? Math.max(DEFAULTS.maxHeldBytes, (settings.maxFrameBytes ?? 0) * 4),
  }));
