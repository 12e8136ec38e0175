// The rules of the approvals dialog: one card for each, in the order in which they are tried.
import type { Rule } from '../../../src/devices/admission/rules';
import { validator } from '../../shared/editor/fields';

type Condition = Exclude<keyof Rule, 'action'>;
type GivenRule = Partial<Record<keyof Rule, string | number | null>>;

const LIST = '#node-config-input-rule-list';
const CONDITIONS: readonly { name: Condition; label: string; example: string }[] = [
  { name: 'prefix', label: 'Address starts with', example: 'a4:c1:38' },
  { name: 'name', label: 'Name is', example: 'Ruuvi*' },
  { name: 'model', label: 'Model is', example: '*SensorTag*' },
  { name: 'minRssi', label: 'Signal at least, dBm', example: '-60' },
];

const textOf = (value: GivenRule[Condition]): string => String(value ?? '').trim();

function faultOf(rule: GivenRule): string | undefined {
  if (CONDITIONS.every(({ name }) => textOf(rule[name]) === '')) return 'fill in at least one condition';
  const rssi = Number(textOf(rule.minRssi));
  return rssi >= -127 && rssi <= 0 ? undefined : 'the signal must be from -127 to 0, such as -60';
}

export const validRules = validator((text) => {
  const rules = text.startsWith('[') ? (JSON.parse(text) as (GivenRule | null)[]) : undefined;
  if (!rules) return 'must be a list';
  const faults = rules.map((rule) => faultOf(rule ?? {}));
  const index = faults.findIndex((fault) => fault !== undefined);
  return index < 0 ? undefined : `in number ${index + 1}, ${faults[index] ?? ''}`;
});

function readCard(card: JQuery): GivenRule {
  const rule: GivenRule = { action: String(card.find('select').val()) };
  for (const { name } of CONDITIONS) {
    const text = String(card.find(`[data-condition=${name}]`).val()).trim();
    if (text !== '') rule[name] = name === 'minRssi' && !Number.isNaN(Number(text)) ? Number(text) : text;
  }
  return rule;
}

function fillCard(card: JQuery, rule: GivenRule): void {
  const action = $('<select aria-label="What the rule does">')
    .append('<option value="approve">Approve</option><option value="deny">Deny</option>')
    .val(rule.action === 'deny' ? 'deny' : 'approve');
  const grid = $('<div class="edge-rule-conditions">');
  for (const { name, label, example } of CONDITIONS) {
    const input = $('<input type="text" spellcheck="false">')
      .attr({ 'data-condition': name, placeholder: `any, or e.g. ${example}`, maxlength: 128 })
      .val(textOf(rule[name]));
    $('<label>').append($('<span>').text(label), input).appendTo(grid);
  }
  const complaint = $('<div class="edge-rule-fault" role="status">');
  const check = (): void => {
    const fault = faultOf(readCard(card));
    complaint.text(fault === undefined ? '' : `To use this rule, ${fault}.`);
  };
  card
    .addClass('edge-rule')
    .append($('<div>').append(action, ' a device that fits all of these'), grid, complaint);
  card.on('input', check);
  check();
}

function readCards(): GivenRule[] {
  return $(LIST)
    .editableList('items')
    .toArray()
    .map((card) => readCard($(card)));
}

/** Gives the means to read the rules back, which answers `undefined` while they are as they were. */
export function showRules(rules: unknown): () => GivenRule[] | undefined {
  const list = $(LIST).editableList<GivenRule>({
    addButton: 'add rule',
    removable: true,
    sortable: true,
    addItem: (card, _index, rule) => fillCard(card, rule),
  });
  for (const rule of Array.isArray(rules) ? (rules as GivenRule[]) : [])
    list.editableList('addItem', { ...rule });
  const opened = JSON.stringify(readCards());
  return () => {
    const edited = readCards();
    return JSON.stringify(edited) === opened ? undefined : edited;
  };
}
