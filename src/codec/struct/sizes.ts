// How long a field is: a fixed number, a prefix, an earlier field, a property of the message, or the rest.
import { quote } from '../../base/text';
import { Blank, describe, plural, type Codec, type Cursor, type Reader, type Writer } from './cursor';
import { integerForm, toWhole, type IntegerForm } from './integers';
import { isReference, reference, type Place } from './place';
import { invalidSchema, type LengthRules, type Sized } from './schema';

export interface Size {
  /** Bytes in front of the content. */
  readonly prefixBytes: number;
  read(reader: Reader): number | null;
  /** Records or checks the size of content that has been written, for the field that starts at `at`. */
  settle(writer: Writer, size: number | null, at: number): void;
}

type Unit = 'byte' | 'item';

export function compileSize(source: number | string, spec: Sized, place: Place, unit: Unit): Size {
  const { path } = place;
  const { lengthAdjust = 0, nullLength } = spec;

  function toSize(cursor: Cursor, stated: unknown, origin: string, at: number): number | null {
    const whole = toWhole(stated);
    if (whole !== undefined && whole === nullLength) return null;
    if (typeof whole === 'number' && whole + lengthAdjust >= 0) return whole + lengthAdjust;
    throw cursor.fault('INVALID_SIZE', path, `${origin} holds ${describe(stated)}, which is no size`, at);
  }

  function toStated(writer: Writer, size: number | null, at: number): number {
    const stated = size === null ? nullLength : size - lengthAdjust;
    if (stated !== undefined && (size === null || stated !== nullLength)) return stated;
    throw writer.fault('INVALID_SIZE', path, 'its size is the one that stands for null', at);
  }

  function insist(
    writer: Writer,
    size: number | null,
    wanted: number | null,
    origin: string,
    at: number,
  ): void {
    if (size === wanted) return;
    const has = size === null ? 'is null' : `has ${plural(size, unit)}`;
    throw writer.fault('INVALID_SIZE', path, `it ${has} where ${origin} says ${wanted ?? 'null'}`, at);
  }

  if (typeof source === 'number' || source === 'rest') {
    refuseAdjustments(spec, path);
    if (source === 'rest')
      return { prefixBytes: 0, read: ({ at, end }) => end - at, settle: () => undefined };
    return {
      prefixBytes: 0,
      read: () => source,
      settle: (writer, size, at) => insist(writer, size, source, 'the schema', at),
    };
  }

  if (isReference(source)) {
    const holder = reference(source, place);
    if (source.startsWith('field.')) place.totals.sizes.add(holder.last);
    const sizeIn = (cursor: Cursor, held: unknown, at: number): number | null =>
      toSize(cursor, unit === 'item' && Array.isArray(held) ? held.length : held, holder.text, at);
    return {
      prefixBytes: 0,
      read: (reader) => sizeIn(reader, holder.get(reader), reader.at),
      settle(writer, size, at) {
        let held = holder.get(writer);
        // The other side knows such a size by itself, so a sender need not state it.
        if (held === undefined && source.startsWith('msg.')) return;
        if (held instanceof Blank) {
          if (held.value === undefined) held.fill((held.value = toStated(writer, size, at)), held.at);
          held = held.value;
        }
        insist(writer, size, sizeIn(writer, held, at), holder.text, at);
      },
    };
  }

  const prefix = prefixForm(source, place);
  return {
    prefixBytes: prefix.width,
    read(reader) {
      const { at } = reader;
      return toSize(reader, prefix.read(reader), 'its prefix', at);
    },
    settle(writer, size, at) {
      const stated = toStated(writer, size, at);
      if (stated < prefix.min || stated > prefix.max)
        throw writer.fault('INVALID_SIZE', path, `a size of ${stated} does not fit its ${source} prefix`, at);
      prefix.put(writer, stated, at);
    },
  };
}

function prefixForm(type: string, { path, defaults }: Place): IntegerForm {
  const form = integerForm(type, path, defaults);
  if (form) return form;
  const choices = 'a number, a prefix such as uint8, rest, nul, or a name after field. or msg.';
  throw invalidSchema(path, `${quote(type)} is no size here (use ${choices})`);
}

export function refuseAdjustments({ lengthAdjust, nullLength }: Sized, path: string): void {
  if (lengthAdjust !== undefined || nullLength !== undefined)
    throw invalidSchema(path, '"lengthAdjust" and "nullLength" need a size from a prefix, field or message');
}

/** Confines `inner` to the bytes that the field's `length` gives it. `padded` fills a fixed length with zeros. */
export function withLength(inner: Codec, spec: Sized, place: Place, padded = false): Codec {
  const { path } = place;
  const { length, nullLength } = spec;
  if (length === undefined || length === 'nul') refuseAdjustments(spec, path);
  if (length === undefined) return inner;
  if (length === 'nul') return terminated(inner, path);
  const size = compileSize(length, spec, place, 'byte');
  return {
    read(reader) {
      const count = size.read(reader);
      if (count === null) return null;
      const { end } = reader;
      const start = reader.take(path, count);
      reader.at = start;
      reader.end = start + count;
      const value = inner.read(reader);
      finish(reader, place);
      reader.at = reader.end;
      reader.end = end;
      return value;
    },
    write(writer, value) {
      const at = writer.reserve(path, size.prefixBytes);
      if (value === null && nullLength !== undefined) {
        size.settle(writer, null, at);
        return null;
      }
      const start = writer.at;
      const written = inner.write(writer, value);
      if (padded && typeof length === 'number') writer.reserve(path, Math.max(0, start + length - writer.at));
      size.settle(writer, writer.at - start, at);
      return written;
    },
  };
}

export function finish(reader: Reader, { path, defaults }: Place): void {
  if (reader.at < reader.end && defaults.trailing === 'error')
    throw reader.fault('TOO_LONG', path, `it has ${plural(reader.end - reader.at, 'byte')} left over`);
}

function terminated(inner: Codec, path: string): Codec {
  return {
    read(reader) {
      const { end } = reader;
      const stop = reader.bytes.indexOf(0, reader.at);
      if (stop < 0 || stop >= end) throw reader.fault('TOO_SHORT', path, 'no NUL byte ends it');
      reader.end = stop;
      const value = inner.read(reader);
      reader.at = stop + 1;
      reader.end = end;
      return value;
    },
    write(writer, value) {
      const start = writer.at;
      const written = inner.write(writer, value);
      if (writer.bytes.subarray(start, writer.at).includes(0))
        throw writer.invalid(path, 'it holds a NUL byte, which would end it early', start);
      writer.reserve(path, 1);
      return written;
    },
  };
}

export function lengthCheck(
  { minLength = 0, maxLength = Infinity }: LengthRules,
  path: string,
  unit: string,
): (cursor: Cursor, length: number, at: number) => void {
  return (cursor, length, at) => {
    if (length >= minLength && length <= maxLength) return;
    const bound = length < minLength ? `at least ${minLength}` : `at most ${maxLength}`;
    throw cursor.invalid(path, `it has ${plural(length, unit)} and must have ${bound}`, at);
  };
}
