// Between a struct schema's JSON and the rows of the field table.

export const COLUMNS = ['length', 'scale', 'offset'] as const;
export const TYPES = [
  ...[8, 16, 24, 32, 64].flatMap((bits) => [`uint${bits}`, `int${bits}`]),
  ...['float32', 'float64', 'varint', 'zigzag', 'bool', 'text', 'bytes', 'skip'],
  ...[32, 64].flatMap((bits) => [`uint${bits}cdab`, `int${bits}cdab`, `float${bits}cdab`]),
  ...['bcd8', 'bcd16', 'bcd24', 'bcd32', 'bcd48', 'sfloat', 'medfloat32'],
];

export type Row = Record<'name' | 'type' | (typeof COLUMNS)[number], string>;

export interface Table {
  endian: string;
  readonly rows: Row[];
}

const isNumber = (type: string): boolean =>
  /^(((u?int|(med)?float|bcd)\d+|sfloat)(le|be|cdab|badc)?|varint|zigzag)$/.test(type);

export function usesColumn(type: string, column: string): boolean {
  if (column === 'name') return type !== 'skip';
  if (column === 'length') return ['text', 'bytes', 'skip'].includes(type);
  return (column === 'scale' || column === 'offset') && isNumber(type);
}

function toRow(field: unknown): Row | undefined {
  const { type, ...rest } = Object(field) as Record<string, unknown>;
  if (typeof type !== 'string' || !(TYPES.includes(type) || isNumber(type))) return undefined;
  const row: Row = { type, name: '', length: '', scale: '', offset: '' };
  for (const [column, value] of Object.entries(rest)) {
    if (!usesColumn(type, column) || (typeof value !== 'string' && typeof value !== 'number'))
      return undefined;
    row[column as keyof Row] = String(value);
  }
  return row;
}

/** Undefined where the table would lose something of the schema. */
export function toTable(text: string, usualEndian = 'little'): Table | undefined {
  let schema: unknown;
  try {
    schema = JSON.parse(text.trim() || '[]');
  } catch {
    return undefined;
  }
  const root = Object(Array.isArray(schema) ? { fields: schema } : schema) as Record<string, unknown>;
  const { fields, endian = usualEndian, ...rest } = root;
  if (!Array.isArray(fields) || Object.keys(rest).length > 0) return undefined;
  if (endian !== 'little' && endian !== 'big') return undefined;
  const rows = fields.map(toRow);
  return rows.every((row) => row !== undefined) ? { endian, rows } : undefined;
}

export function fromTable({ endian, rows }: Table): string {
  if (rows.length === 0) return '';
  const lines = rows.map((row) => {
    const cells = (['name', 'type', ...COLUMNS] as const).flatMap((column) => {
      const text = row[column].trim();
      if (text === '' || (column !== 'type' && !usesColumn(row.type, column))) return [];
      const value = column !== 'name' && Number.isFinite(Number(text)) ? Number(text) : text;
      return `"${column}": ${JSON.stringify(value)}`;
    });
    return `    { ${cells.join(', ')} }`;
  });
  return `{\n  "endian": "${endian}",\n  "fields": [\n${lines.join(',\n')}\n  ]\n}`;
}
