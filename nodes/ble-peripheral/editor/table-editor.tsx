import type { JSX } from 'preact';
import { gattName } from '../../../src/ble/gatt/recognition/uuid-names';
import { PROPERTIES } from '../../../src/ble/peripheral/table';
import { VALUE_TYPES } from '../../../src/ble/peripheral/values';
import { parseUuid } from '../../../src/ble/uuid';
import { BLANK_ROW, TEMPLATES, type CharacteristicRow, type ServiceRow } from './templates';

const PROPERTY_LABELS = { writeWithoutResponse: 'write without response' } as Record<
  string,
  string | undefined
>;

const textOf = (value: unknown): string =>
  typeof value === 'string' ? value : JSON.stringify(value ?? undefined) || '';
const standardName = (uuid: unknown): string => gattName(parseUuid(textOf(uuid)) ?? '') ?? '';

/** A flow written by hand may hold anything here. */
export function listOf<T>(list: unknown): T[] {
  return Array.isArray(list) ? list.map((each) => Object(each) as T) : [];
}

/** Without a replacement, the row is removed. */
function replaced<T>(rows: readonly T[], index: number, row?: T): T[] {
  return rows.flatMap((each, at) => (at === index ? (row ?? []) : each));
}

interface RowProps<Row> {
  readonly number: string;
  readonly row: Row;
  /** The label of the field at fault. */
  readonly faulty: string | undefined;
  readonly onChange: (row?: Row) => void;
}

interface FieldProps {
  readonly title: string;
  readonly caption: string;
  readonly value: unknown;
  readonly faulty: string | undefined;
  readonly hint?: string;
  readonly placeholder?: string;
  readonly onInput: (text: string) => void;
}

function Field({ title, caption, value, faulty, hint, placeholder, onInput }: FieldProps): JSX.Element {
  const label = `${title} ${caption}`;
  return (
    <label class={`edge-gatt-${caption.toLowerCase()}`}>
      <span>
        {caption} <i>{hint}</i>
      </span>
      <input
        type="text"
        aria-label={label}
        aria-invalid={label === faulty}
        class={label === faulty ? 'input-error' : ''}
        spellcheck={false}
        placeholder={placeholder}
        value={textOf(value)}
        onInput={(event) => onInput(event.currentTarget.value)}
      />
    </label>
  );
}

function Remove({ title, onClick }: { title: string; onClick: () => void }): JSX.Element {
  const label = `Remove ${title.toLowerCase()}`;
  return (
    <button
      type="button"
      class="red-ui-button red-ui-button-small"
      aria-label={label}
      title={label}
      onClick={onClick}
    >
      <i class="fa fa-remove" />
    </button>
  );
}

function Characteristic({ number, row, faulty, onChange }: RowProps<CharacteristicRow>): JSX.Element {
  const title = `Characteristic ${number}`;
  const type = row.type || 'buffer';
  const properties: readonly string[] = Array.isArray(row.properties) ? row.properties : [];
  const isNumber = /\d/.test(type);
  const bind = (key: keyof CharacteristicRow): Omit<FieldProps, 'caption'> => ({
    title,
    faulty,
    value: row[key],
    onInput: (text) => onChange({ ...row, [key]: text }),
  });
  const toggle = (toggled: string): void =>
    onChange({
      ...row,
      properties: PROPERTIES.filter((each) => properties.includes(each) !== (each === toggled)),
    });
  return (
    <div class="edge-gatt-characteristic" role="group" aria-label={title}>
      <div class="edge-gatt-line">
        <Field caption="UUID" hint={standardName(row.uuid)} placeholder="2a19" {...bind('uuid')} />
        <Field caption="name" placeholder="for the flow" {...bind('name')} />
        <Remove title={title} onClick={() => onChange()} />
      </div>
      <div class="edge-gatt-line">
        <label class="edge-gatt-type">
          <span>type</span>
          <select
            aria-label={`${title} type`}
            value={type}
            onInput={(event) => onChange({ ...row, type: event.currentTarget.value })}
          >
            {[...new Set([...VALUE_TYPES, type])].map((name) => (
              <option value={name}>{name}</option>
            ))}
          </select>
        </label>
        {isNumber && <Field caption="scale" placeholder="1" {...bind('scale')} />}
        <Field
          caption="value"
          hint="at the start"
          placeholder={isNumber ? '0' : /hex|buffer/.test(type) ? '01 ff' : ''}
          {...bind('value')}
        />
      </div>
      <div class="edge-gatt-ticks">
        {PROPERTIES.map((property) => (
          <label>
            <input type="checkbox" checked={properties.includes(property)} onInput={() => toggle(property)} />
            {PROPERTY_LABELS[property] ?? property}
          </label>
        ))}
      </div>
    </div>
  );
}

function Service({ number, row, faulty, onChange }: RowProps<ServiceRow>): JSX.Element {
  const title = `Service ${number}`;
  const rows = listOf<CharacteristicRow>(row.characteristics);
  const advertised = row.advertise !== false;
  const setRows = (characteristics: CharacteristicRow[]): void => onChange({ ...row, characteristics });
  return (
    <div class="edge-gatt-service" role="group" aria-label={title}>
      <div class="edge-gatt-line edge-gatt-head">
        <b>{title}</b>
        <Field
          title={title}
          caption="UUID"
          hint={standardName(row.uuid)}
          placeholder="180f"
          value={row.uuid}
          faulty={faulty}
          onInput={(uuid) => onChange({ ...row, uuid })}
        />
        <div class="edge-gatt-ticks">
          <label>
            <input
              type="checkbox"
              checked={advertised}
              onInput={() => onChange({ ...row, advertise: !advertised })}
            />
            advertise
          </label>
        </div>
        <Remove title={title} onClick={() => onChange()} />
      </div>
      {rows.map((each, index) => (
        <Characteristic
          number={`${number}.${index + 1}`}
          row={each}
          faulty={faulty}
          onChange={(changed) => setRows(replaced(rows, index, changed))}
        />
      ))}
      <button
        type="button"
        class="red-ui-button red-ui-button-small"
        onClick={() => setRows([...rows, BLANK_ROW])}
      >
        <i class="fa fa-plus" /> Add characteristic
      </button>
    </div>
  );
}

interface TableProps {
  readonly rows: readonly ServiceRow[];
  readonly faulty: string | undefined;
  readonly onChange: (rows: ServiceRow[]) => void;
}

export function TableEditor({ rows, faulty, onChange }: TableProps): JSX.Element {
  const add = (select: HTMLSelectElement): void => {
    const template = TEMPLATES[select.value];
    select.value = '';
    if (template) onChange([...rows, template]);
  };
  return (
    <>
      {rows.map((row, index) => (
        <Service
          number={String(index + 1)}
          row={row}
          faulty={faulty}
          onChange={(changed) => onChange(replaced(rows, index, changed))}
        />
      ))}
      {rows.length === 0 && <p>With no service the device only broadcasts, like a beacon.</p>}
      <select aria-label="Add a service" onChange={(event) => add(event.currentTarget)}>
        <option value="">Add a service…</option>
        {Object.keys(TEMPLATES).map((name) => (
          <option value={name}>{name}</option>
        ))}
      </select>
    </>
  );
}
