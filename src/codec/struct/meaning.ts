// What a number on the wire stands for: its scale, offset, name and permitted range.
import { quote } from '../../base/text';
import { describe, type Cursor, type Writer } from './cursor';
import { narrow, toWhole, type Whole } from './integers';
import { invalidSchema, type Meaning } from './schema';

export interface Converter {
  /** True where every raw number that is exact stands for itself. */
  readonly plain: boolean;
  toValue(cursor: Cursor, raw: Whole, at: number): unknown;
  toRaw(writer: Writer, value: unknown): Whole;
}

/** Divides by a power of ten last, so that 3 at a scale of 0.1 is 0.3 and not 0.30000000000000004. */
function scaler(scale: number, offset: number): (raw: number) => number {
  for (let power = 1; power <= 1e9; power *= 10) {
    const [times, plus] = [Math.round(scale * power), Math.round(offset * power)];
    if (times / power === scale && plus / power === offset) return (raw) => (raw * times + plus) / power;
  }
  return (raw) => raw * scale + offset;
}

function namesOf(values: Meaning['values'], path: string): Map<Whole, string> {
  const names = new Map<Whole, string>();
  for (const [key, name] of Object.entries(values ?? {})) {
    const raw = toWhole(key);
    if (raw === undefined) throw invalidSchema(path, `${quote(key)} in "values" is no whole number`);
    names.set(raw, name);
  }
  return names;
}

/** `range` is that of an integer; a float has none. */
export function converter(spec: Meaning, path: string, range?: { min: Whole; max: Whole }): Converter {
  const { scale = 1, offset = 0, missing, min, max, equals } = spec;
  const scaled = scale === 1 && offset === 0 ? undefined : scaler(scale, offset);
  const names = namesOf(spec.values, path);
  const numbers = new Map([...names].map(([raw, name]) => [name, raw]));
  if (numbers.size < names.size) throw invalidSchema(path, 'two of its "values" have the same name');
  const required = typeof equals === 'string' && !numbers.has(equals) ? toWhole(equals) : equals;
  if (equals !== undefined && (required === undefined || typeof required === 'boolean'))
    throw invalidSchema(path, '"equals" must be a number or one of its "values"');
  const checked = min !== undefined || max !== undefined || equals !== undefined;

  function check(cursor: Cursor, value: Whole, name: string | undefined, at: number): void {
    if (min !== undefined && !(value >= min)) throw cursor.invalid(path, `${value} is below ${min}`, at);
    if (max !== undefined && !(value <= max)) throw cursor.invalid(path, `${value} is above ${max}`, at);
    if (required !== undefined && required !== value && required !== name)
      throw cursor.invalid(path, `it must be ${describe(equals)}, not ${value}`, at);
  }

  function unscale(writer: Writer, value: unknown): Whole {
    if (range && !scaled) {
      const whole = toWhole(value);
      if (whole !== undefined) return whole;
      const kind = Number.isInteger(value) ? 'given as text or a BigInt at this size' : 'a whole number';
      throw writer.expected(path, names.size > 0 ? `${kind} or one of its named values` : kind, value);
    }
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    if (typeof number !== 'number' || (typeof value === 'string' && Number.isNaN(number)))
      throw writer.expected(path, 'a number', value);
    if (!range) return (number - offset) / scale;
    const raw = Math.round((number - offset) / scale);
    if (!Number.isFinite(raw)) throw writer.expected(path, 'a finite number', value);
    return narrow(BigInt(raw));
  }

  return {
    plain: !scaled && !checked && names.size === 0 && missing === undefined,
    toValue(cursor, raw, at) {
      if (raw === missing) return undefined;
      const name = names.size > 0 ? names.get(raw) : undefined;
      const value = scaled ? scaled(Number(raw)) : raw;
      if (checked) check(cursor, value, name, at);
      // A BigInt would break JSON, and with it every node that sends the message on.
      return name ?? (typeof value === 'bigint' ? value.toString() : value);
    },
    toRaw(writer, given) {
      const value = given ?? equals ?? given;
      const named = typeof value === 'string' ? numbers.get(value) : undefined;
      const raw =
        named ?? ((value ?? null) === null && missing !== undefined ? missing : unscale(writer, value));
      if (range && (raw < range.min || raw > range.max)) {
        const ends = [range.min, range.max].map((end) => (scaled ? scaled(Number(end)) : end));
        throw writer.invalid(path, `${describe(value ?? raw)} does not fit in ${ends.join(' to ')}`);
      }
      return raw;
    },
  };
}
