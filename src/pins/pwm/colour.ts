import { isObject } from '../../base/values';
import { numberWithin } from '../model/payload';
import { COLOUR_NAMES } from './colour-names';

/** Red, green and blue, each from 0 to 255. */
export type Colour = readonly number[];

export const COLOUR_FORMS =
  'a colour name, "#ff8800", "255,136,0", [255, 136, 0] or { "r": 255, "g": 136, "b": 0 }';

const unpack = (packed: number): Colour => [packed >> 16, (packed >> 8) & 255, packed & 255];

function fromParts(parts: readonly unknown[]): Colour | undefined {
  if (parts.length !== 3) return undefined;
  const colour = Array.from(parts, (part) => numberWithin(part, 0, 255));
  return colour.every((part) => part !== undefined) ? colour.map(Math.round) : undefined;
}

function fromText(text: string): Colour | undefined {
  if (text === 'off' || text === 'on') return unpack(text === 'on' ? 0xffffff : 0);
  const name = text.replaceAll(' ', '');
  if (Object.hasOwn(COLOUR_NAMES, name)) return unpack(COLOUR_NAMES[name] ?? 0);
  // Without its #, a short form could be a mistaken number.
  if (/^#[0-9a-f]{3}$/.test(text)) return unpack(parseInt(text.slice(1).replace(/./g, '$&$&'), 16));
  if (/^#?[0-9a-f]{6}$/.test(text)) return unpack(parseInt(text.slice(-6), 16));
  return fromParts(text.replace(/^rgb\((.*)\)$/, '$1').split(',', 4));
}

export function colourIn(value: unknown): Colour | undefined {
  if (typeof value === 'boolean') return fromText(value ? 'on' : 'off');
  if (typeof value === 'string') return fromText(value.trim().toLowerCase());
  if (Array.isArray(value)) return fromParts(value);
  if (!isObject(value)) return undefined;
  const { r, g, b, red, green, blue } = value;
  return fromParts([r ?? red, g ?? green, b ?? blue]);
}

export function hexOf(colour: Colour): string {
  return `#${colour.map((part) => part.toString(16).padStart(2, '0')).join('')}`;
}
