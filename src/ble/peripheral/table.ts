// Checks the GATT table of a mock device. A fault names its field as the dialog labels it.
import { isBlank } from '../../base/values';
import { parseUuid } from '../uuid';
import { encodeValue, FieldFault, NUMBER_TYPES, VALUE_TYPES, type ValueFormat } from './values';

export const PROPERTIES = ['read', 'write', 'writeWithoutResponse', 'notify', 'indicate'] as const;
const MOST_ROWS = 32;
/** Generic Access and Generic Attribute. */
const OWN_SERVICES = ['1800', '1801'];

export interface CharacteristicDefinition extends ValueFormat {
  readonly serviceUuid: string;
  readonly uuid: string;
  readonly name: string | undefined;
  readonly properties: readonly (typeof PROPERTIES)[number][];
  readonly initial: Uint8Array;
}

export interface ServiceDefinition {
  readonly uuid: string;
  readonly advertise: boolean;
  readonly characteristics: readonly CharacteristicDefinition[];
}

type Row = Readonly<Record<string, unknown>>;

function rowsOf(list: unknown, field: string): Row[] {
  if (isBlank(list)) return [];
  if (Array.isArray(list) && list.length <= MOST_ROWS) return list.map((row) => Object(row) as Row);
  throw new FieldFault(field, `must be a list of at most ${MOST_ROWS}`);
}

export function uuidOf(text: unknown, field: string): string {
  const uuid = typeof text === 'string' ? parseUuid(text) : undefined;
  if (uuid === undefined) throw new FieldFault(field, 'must have 16, 32 or 128 bits, such as 180f');
  return uuid;
}

function formatOf(row: Row, title: string): ValueFormat {
  const given = isBlank(row.type) ? 'buffer' : row.type;
  const type = VALUE_TYPES.find((each) => each === given || each.replace(/le$/, '') === given);
  if (!type)
    throw new FieldFault(
      `${title} type`,
      'must be text, json, hex, buffer, or a number type such as int16le',
    );
  if (isBlank(row.scale) || !NUMBER_TYPES.includes(type)) return { type };
  const scale = Number(row.scale);
  if (!Number.isFinite(scale) || scale <= 0)
    throw new FieldFault(`${title} scale`, 'must be a number above 0');
  return { type, scale };
}

function initialOf(value: unknown, format: ValueFormat, field: string): Uint8Array {
  if (isBlank(value))
    return NUMBER_TYPES.includes(format.type) ? encodeValue(0, format, field) : new Uint8Array();
  if (format.type !== 'json' || typeof value !== 'string') return encodeValue(value, format, field);
  try {
    JSON.parse(value);
  } catch {
    throw new FieldFault(field, 'must be JSON, such as {"on":true}');
  }
  return encodeValue(value, { type: 'text' }, field);
}

function characteristicOf(row: Row, serviceUuid: string, title: string): CharacteristicDefinition {
  const uuid = uuidOf(row.uuid, `${title} UUID`);
  const given: unknown[] = Array.isArray(row.properties) ? row.properties : [];
  const properties = PROPERTIES.filter((property) => given.includes(property));
  if (properties.length === 0 || properties.length < new Set(given).size) {
    throw new FieldFault(`${title} properties`, `must be one or more of ${PROPERTIES.join(', ')}`);
  }
  const format = formatOf(row, title);
  const name = (typeof row.name === 'string' && row.name.trim()) || undefined;
  return {
    serviceUuid,
    uuid,
    name,
    properties,
    ...format,
    initial: initialOf(row.value, format, `${title} value`),
  };
}

/** Throws a `FieldFault`. */
export function parseTable(given: unknown): ServiceDefinition[] {
  const names = new Set<string | undefined>();
  return rowsOf(given, 'Services').map((service, index) => {
    const uuid = uuidOf(service.uuid, `Service ${index + 1} UUID`);
    if (OWN_SERVICES.includes(uuid)) {
      throw new FieldFault(`Service ${index + 1} UUID`, 'is one that an adapter adds by itself');
    }
    const characteristics = rowsOf(service.characteristics, `Service ${index + 1} characteristics`).map(
      (row, at) => {
        const title = `Characteristic ${index + 1}.${at + 1}`;
        const parsed = characteristicOf(row, uuid, title);
        if (parsed.name && names.has(parsed.name)) throw new FieldFault(`${title} name`, 'is used twice');
        names.add(parsed.name);
        return parsed;
      },
    );
    return { uuid, advertise: service.advertise !== false, characteristics };
  });
}
