// MiBeacon's presses and turns. Each product numbers its buttons in its own way.
import type { Payload } from '../decoder';
import { numbered } from '../readings';

export const PRESSES = ['press', 'double_press', 'long_press'] as const;

const K9B_PRESSES = ['press', 'long_press', 'double_press'];
const K9BB_PRESSES = new Map([
  [1, 'press'],
  [8, 'long_press'],
  [15, 'double_press'],
]);
/** By the code in the frame: the buttons that were pressed together. */
const K9B_BUTTONS = new Map<string | undefined, readonly (readonly number[])[]>([
  ['K9B-1BTN', [[1]]],
  ['K9B-2BTN', [[1], [2], [1, 2]]],
  ['K9B-3BTN', [[1], [2], [3], [1, 2], [2, 3], [1, 3], [1, 2, 3]]],
]);
const FOUR_BUTTONS = new Set<string | undefined>(['KS1', 'KS1BP', 'PTX-F1']);
/** What a dimmer's knob did. */
const KNOB = { pressed: 3, turned: 4 };

function pressOf(buttons: readonly number[], press: string | undefined): Payload {
  return Object.fromEntries(buttons.map((number) => [numbered('button', number), press]));
}

/** The older object, of three bytes: which key, a value, and what was done. */
export function readKey(value: Buffer, model: string | undefined): Payload {
  const [key = 0, , action = 0] = value;
  const combinations = K9B_BUTTONS.get(model);
  if (combinations) return pressOf(combinations[key] ?? [], K9B_PRESSES[action]);
  if (model === 'XMMF01JQD') return { dimmer: [1, -1][key] };
  // The steps are in the first byte while the knob is held down, and else in the second.
  if (action === KNOB.turned) return { dimmer: value.readInt8(key === 0 ? 1 : 0) };
  if (action === KNOB.pressed && model === 'YLKG07YL') return { button: ['press', 'long_press'][key] };
  return pressOf([key + 1], PRESSES[action]);
}

/** The newer objects, of which there is one for each kind of press. */
export function readPress(press: string, which: number, model: string | undefined): Payload {
  if (model === 'K9BB-1BTN') return { button: K9BB_PRESSES.get(which) };
  if (model === 'XMWS01XS') return pressOf([which + 1], press);
  if (model === 'XMWXKG01YL')
    return pressOf(
      [1, 2].filter((bit) => which & bit),
      press,
    );
  if (FOUR_BUTTONS.has(model)) return which <= 4 ? pressOf([Math.max(which, 1)], press) : {};
  return { button: press };
}
