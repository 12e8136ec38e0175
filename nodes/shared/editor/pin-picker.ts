// A picture of the 40-pin header, on which a click fills in a pin field of the open dialog.
import { HEADER, type HeaderUse } from '../../../src/pins/model/header';
import styles from './pin-picker.css';

export interface PinField {
  /** The setting's name. */
  readonly name: string;
  readonly label: string;
  readonly colour?: string;
}

export const ONE_PIN: readonly PinField[] = [{ name: 'pin', label: 'Pin' }];
export const RGB_PINS: readonly PinField[] = [
  { name: 'redPin', label: 'Red', colour: '#d81b1b' },
  { name: 'greenPin', label: 'Green', colour: '#1b7f2e' },
  { name: 'bluePin', label: 'Blue', colour: '#1465c0' },
];

const PIN_TYPES = ['edge-gpio-in', 'edge-gpio-out', 'edge-pwm', 'edge-dht'];
const MARKS: Readonly<Record<string, string>> = { '3.3 V': '3V3', '5 V': '5V', ground: 'GND' };

type FlowNode = Partial<Record<string, string | number | boolean>>;

const input = (name: string): JQuery => $(`#node-input-${name}`);
const pinIn = (value: unknown): number => (value === '' ? NaN : Number(value));

/** The pins that the other enabled nodes of the editor use on the same board. */
function usedInFlows(ownId: string, simulated: boolean): Map<number, string> {
  const used = new Map<number, string>();
  RED.nodes.eachNode((found) => {
    const node = found as unknown as FlowNode;
    const tab = (RED.nodes.workspace as (id: string) => unknown)(String(node.z)) as FlowNode | undefined;
    const isOther = PIN_TYPES.includes(String(node.type)) && node.id !== ownId && !node.d && !tab?.disabled;
    if (isOther && !node.chip && (node.backend === 'simulated') === simulated) {
      for (const { name } of node.mode === 'rgb' ? RGB_PINS : ONE_PIN) {
        used.set(pinIn(node[name]), String(node.name || node.type));
      }
    }
    return true;
  });
  used.delete(NaN);
  return used;
}

function drawPin(carries: (typeof HEADER)[number], index: number): JQuery {
  const position = index + 1;
  const pin =
    typeof carries === 'number'
      ? $('<button type="button">').attr('data-pin', carries)
      : $('<span>').attr({
          'data-use': carries === 'ground' ? 'ground' : 'power',
          title: `${carries}, header pin ${position}`,
        });
  return pin
    .addClass('edge-header-pin')
    .css({ 'grid-row': position % 2 === 0 ? '1' : '2', 'grid-column': String(Math.ceil(position / 2)) })
    .append($('<span>').text(MARKS[carries] ?? carries), $('<span class="edge-header-dot">').text(position));
}

const describe = (pin: number): string => `GPIO ${pin}, header pin ${HEADER.indexOf(pin) + 1}`;

/**
 * Draws into the dialog's `.edge-header`. `fields` gives the pins that the node needs at the moment.
 * `ownHolder` is the kernel's holder that this kind of node needs, and so does not count as another user.
 */
export function showPinPicker(nodeId: string, fields: () => readonly PinField[], ownHolder?: string): void {
  const root = $('.edge-header').attr({
    role: 'group',
    'aria-label': 'Raspberry Pi header',
  });
  const pins = $('<div class="edge-header-pins">').append(HEADER.map(drawPin));
  const notes = $('<div class="edge-header-notes" aria-live="polite">');
  const key = $('<div class="edge-header-key">').append(
    'Outside: GPIO (BCM) numbers. In circles: header pins.',
    '<span data-use="chosen"><span class="edge-header-dot"></span>chosen</span>',
    '<span data-use="taken"><span class="edge-header-dot"></span>in use</span>',
  );
  root.empty().append($('<style>').text(styles), pins, key, notes);
  let held: HeaderUse['held'] = [];
  let next = 0;

  function refresh(): void {
    const simulated = input('backend').val() === 'simulated';
    const used = usedInFlows(nodeId, simulated);
    for (const { pin, by } of simulated ? [] : held) {
      // The pack's own pins are known better from the flows, which may have changed since the deploy.
      if (!used.has(pin) && by !== 'node-red' && by !== ownHolder) used.set(pin, by);
    }
    const chosen = fields().map((field) => ({ ...field, pin: pinIn(input(field.name).val()) }));
    root.toggle(!input('chip').val());
    pins.find('button').each((_index, button) => {
      const pin = Number(button.dataset.pin);
      const field = chosen.find((one) => one.pin === pin);
      const text = describe(pin) + (used.has(pin) ? `, used by ${used.get(pin) ?? ''}` : '');
      button.dataset.use = field ? 'chosen' : used.has(pin) ? 'taken' : 'free';
      button.style.setProperty('--edge-chosen', field?.colour ?? null);
      $(button).attr({ title: text, 'aria-label': text, 'aria-pressed': String(Boolean(field)) });
    });
    notes.empty();
    const note = (text: string): JQuery => $('<div>').text(text).appendTo(notes);
    if (chosen.length > 1) note(`The next click sets ${chosen[next]?.label ?? ''}.`);
    for (const { label, pin } of chosen.filter((one) => HEADER.includes(one.pin))) {
      const by = used.get(pin);
      const line = note(`${label}: ${describe(pin)}${by === undefined ? '' : `, already used by ${by}`}.`);
      line.toggleClass('edge-header-clash', by !== undefined);
    }
  }

  pins.on('click', 'button', ({ currentTarget }) => {
    const all = fields();
    const field = all[next % all.length];
    next = (next + 1) % all.length;
    if (field)
      input(field.name)
        .val($(currentTarget).attr('data-pin') ?? '')
        .trigger('change');
  });
  RGB_PINS.forEach(({ name }, index) => {
    input(name).on('focus', () => {
      next = index;
      refresh();
    });
  });
  // Whether a pin is valid depends on the chip and the mode.
  $('#node-input-chip, #node-input-mode').on('change', () => {
    for (const { name } of [...ONE_PIN, ...RGB_PINS]) input(name).trigger('change');
  });
  root.closest('form').on('change input', refresh);
  refresh();
  void $.getJSON('edge-pins/header', (use: HeaderUse) => {
    held = use.held;
    refresh();
  });
}
