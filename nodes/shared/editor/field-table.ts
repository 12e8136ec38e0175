// Edits a struct schema: as a table while it is a flat list of fields, and as JSON otherwise.
// Plain DOM, so that it also works outside Node-RED's editor.
import { COLUMNS, fromTable, toTable, TYPES, usesColumn, type Row, type Table } from './field-rows';

const STYLE = `
.edge-fields { contain: inline-size; }
.edge-fields .edge-fields-bar { display: flex; align-items: center; gap: 8px; margin: 6px 0; }
.edge-fields .edge-fields-bar > :last-child { margin-left: auto; }
.edge-fields.edge-fields label { width: auto; margin: 0; white-space: nowrap; }
.edge-fields.edge-fields label select { width: auto; margin: 0 0 0 8px; }
.edge-fields table { width: 100%; table-layout: fixed; border-collapse: collapse; }
.edge-fields th { text-align: left; font-weight: normal; font-size: 12px; }
.edge-fields td { padding: 2px 4px 2px 0; white-space: nowrap; }
.edge-fields.edge-fields td :is(input, select) { width: 100%; margin: 0; box-sizing: border-box; }
.edge-fields td input:disabled { visibility: hidden; }
.edge-fields td button { margin-left: 2px; }
.edge-fields.edge-fields textarea { width: 100%; box-sizing: border-box; resize: vertical; font: 12px monospace; }
.edge-fields [role=status] { font-size: 12px; color: var(--red-ui-text-color-error, #b00); }
.edge-fields.edge-fields [hidden] { display: none; }`;

const HEADINGS = { Name: '', Type: '120px', Length: '88px', Scale: '64px', Add: '64px', '': '76px' };
const HINTS = {
  length: 'Bytes, or a prefix such as uint8, or nul, or field.size, or msg.size',
  scale: 'Multiplies the number',
  offset: 'Is added after scaling',
};

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function button(text: string, label: string, onClick: () => void): HTMLButtonElement {
  const attributes = { type: 'button', class: 'red-ui-button red-ui-button-small', 'aria-label': label };
  const made = element('button', { ...attributes, title: label }, text);
  made.addEventListener('click', onClick);
  return made;
}

function select(label: string, choices: readonly (readonly [string, string])[]): HTMLSelectElement {
  return element(
    'select',
    { 'aria-label': label },
    ...choices.map(([value, text]) => new Option(text, value)),
  );
}

/** Every change bubbles out of the container as an `input` event. */
export class FieldTable {
  private readonly body = element('div');
  private readonly notice = element('div', { role: 'status' });
  /** Undefined while the JSON is shown. */
  private table: Table | undefined;
  private text: string;
  private touched = false;

  /** `schema` is what `compileStruct` takes, or nothing. */
  constructor(
    container: Element,
    private readonly schema: unknown,
    private usualEndian = 'little',
  ) {
    this.text = typeof schema === 'string' ? schema : schema ? JSON.stringify(schema, null, 2) : '';
    this.table = toTable(this.text, usualEndian);
    this.body.addEventListener('input', () => {
      this.touched = true;
      this.notice.textContent = '';
      if (this.table) this.text = fromTable(this.table);
    });
    container.append(
      element('div', { class: 'edge-fields' }, element('style', {}, STYLE), this.body, this.notice),
    );
    this.draw();
  }

  /** The schema as it was given until the user changes something, and JSON text after that. */
  value(): unknown {
    return this.touched ? this.text : this.schema;
  }

  /** Sets the table's byte order, and that of JSON which names none. */
  setEndian(endian: string): void {
    this.usualEndian = endian;
    if (!this.table) return;
    this.table.endian = endian;
    this.rearranged('Byte order');
  }

  private draw(focus?: string): void {
    this.body.replaceChildren(...(this.table ? this.drawTable(this.table) : this.drawJson()));
    if (focus) this.body.querySelector<HTMLElement>(`[aria-label="${focus}"]`)?.focus();
  }

  private drawJson(): HTMLElement[] {
    const area = element(
      'textarea',
      { 'aria-label': 'Schema as JSON', rows: '14', spellcheck: 'false' },
      this.text,
    );
    area.addEventListener('input', () => (this.text = area.value));
    const back = button('Edit as table', 'Edit as table', () => {
      this.table = toTable(this.text, this.usualEndian);
      if (this.table) this.draw('Edit as JSON');
      else this.notice.textContent = 'The table can show only valid JSON with a flat list of simple fields.';
    });
    return [element('div', { class: 'edge-fields-bar' }, 'Fields', back), area];
  }

  private drawTable(table: Table): HTMLElement[] {
    const order = select('Byte order', [
      ['little', 'little-endian (low byte first)'],
      ['big', 'big-endian (high byte first)'],
    ]);
    order.value = table.endian;
    order.addEventListener('input', () => (table.endian = order.value));
    const toJson = button('Edit as JSON', 'Edit as JSON', () => {
      this.table = undefined;
      this.draw('Schema as JSON');
    });
    const add = button('+ Add field', 'Add field', () => {
      const count = table.rows.push({ name: '', type: 'uint8', length: '', scale: '', offset: '' });
      this.rearranged(`Field ${count} name`);
    });
    const headings = Object.entries(HEADINGS).map(([text, width]) =>
      element(text ? 'th' : 'td', width ? { style: `width: ${width}` } : {}, text),
    );
    const rows = table.rows.map((row, index) => this.drawRow(table.rows, row, index));
    return [
      element('div', { class: 'edge-fields-bar' }, element('label', {}, 'Byte order', order), toJson),
      element('table', { 'aria-label': 'Fields' }, element('tr', {}, ...headings), ...rows),
      add,
    ];
  }

  private drawRow(rows: Row[], row: Row, index: number): HTMLElement {
    const title = `Field ${index + 1}`;
    const type = select(
      `${title} type`,
      [...new Set([...TYPES, row.type])].map((name) => [name, name] as const),
    );
    type.value = row.type;
    const inputs = (['name', ...COLUMNS] as const).map((column) => {
      const hint = column === 'name' ? '' : HINTS[column];
      const input = element('input', { type: 'text', 'aria-label': `${title} ${column}`, title: hint });
      input.value = row[column];
      input.addEventListener('input', () => (row[column] = input.value));
      return { column, input };
    });
    const refresh = (): void => {
      row.type = type.value;
      for (const { column, input } of inputs) {
        const defaults = { name: '', length: row.type === 'skip' ? '1' : 'rest', scale: '1', offset: '0' };
        const numeric = column === 'scale' || column === 'offset';
        const bad = numeric
          ? !Number.isFinite(Number(input.value))
          : column === 'name' && !input.value.trim();
        input.placeholder = defaults[column];
        input.disabled = !usesColumn(row.type, column);
        input.classList.toggle('input-error', bad);
        input.setAttribute('aria-invalid', String(bad));
      }
    };
    const move = (text: string, word: string, to: number): HTMLElement => {
      const made = button(text, `Move field ${index + 1} ${word}`, () => {
        rows.splice(to, 0, ...rows.splice(index, 1));
        this.rearranged(`Field ${to + 1} type`);
      });
      made.disabled = to < 0 || to >= rows.length;
      return made;
    };
    const remove = button('×', `Remove field ${index + 1}`, () => {
      rows.splice(index, 1);
      this.rearranged('Add field');
    });
    const cells = inputs.map(({ input }) => element('td', {}, input));
    cells.splice(1, 0, element('td', {}, type));
    const actions = element('td', {}, move('↑', 'up', index - 1), move('↓', 'down', index + 1), remove);
    const line = element('tr', {}, ...cells, actions);
    line.addEventListener('input', refresh);
    refresh();
    return line;
  }

  private rearranged(focus: string): void {
    this.draw(focus);
    this.body.dispatchEvent(new Event('input', { bubbles: true }));
  }
}
