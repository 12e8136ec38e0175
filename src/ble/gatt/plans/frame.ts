// The `frame` of an instruction: the frame node's settings for a format.
import type { z } from 'zod';
import { messageOf } from '../../../base/errors';
import { isObject } from '../../../base/values';
import { resolveFormat } from '../../../codec/framing/format/format';
import { FORMAT_SETTINGS, ranged } from '../../../codec/framing/format/settings';
import { fields, invalidPlan, parsePart, wholeNumber } from '../model/fields';
import type { Framing } from '../model/frames';

// Frames are decoded as packets arrive and for many devices, so they are held to less than the frame node's.
const FRAME_BYTES = { usual: 4096, most: 65_536 };
const NEXT_PIECE_MS = 5000;

const settings = fields({
  ...FORMAT_SETTINGS,
  maxFrameBytes: wholeNumber(1, FRAME_BYTES.most).optional(),
  timeoutMs: ranged('timeoutMs').optional(),
});

export type FrameSettings = z.infer<typeof settings>;

export function framingOf({ timeoutMs = NEXT_PIECE_MS, ...given }: FrameSettings): Framing {
  return { format: resolveFormat({ maxFrameBytes: FRAME_BYTES.usual, ...given }), timeoutMs };
}

/** `frame` may also be just a format's name. */
export function parseFrame(frame: unknown, place: string): FrameSettings {
  const parsed = parsePart(settings, isObject(frame) ? frame : { format: frame }, place);
  try {
    framingOf(parsed);
  } catch (error) {
    const fault = messageOf(error).replace(/^Invalid setting: |\. Open the node.*$/g, '');
    throw invalidPlan(place, `cannot be used: ${fault}`);
  }
  return parsed;
}
