import type { Codec, Reader } from './cursor';
import type { Place } from './place';
import { invalidSchema, type Spec } from './schema';
import { compileSize, lengthCheck, refuseAdjustments, withLength } from './sizes';

export function listCodec(spec: Spec<'list'>, place: Place, compileItem: (place: Place) => Codec): Codec {
  const { path, lists, totals } = place;
  const { count = 'rest' } = spec;
  const open = count === 'rest' || count === 'nul';
  // An adjustment belongs to the length in bytes where there is one, and else to the count.
  const adjusted = spec.length === undefined ? spec : {};
  if (open) refuseAdjustments(adjusted, path);
  if (spec.of === undefined) throw invalidSchema(path, 'a list needs "of", the type of its items');
  const size = open ? undefined : compileSize(count, adjusted, place, 'item');
  const checkLength = lengthCheck(spec, path, 'item');
  const fieldsBefore = totals.fields;
  const item = compileItem({ ...place, path: `${path}[]`, lists: lists + 1 });
  const weight = totals.fields - fieldsBefore;

  function hasMore(reader: Reader): boolean {
    if (count === 'rest') return reader.at < reader.end;
    if (reader.at === reader.end) throw reader.fault('TOO_SHORT', path, 'no NUL byte ends it');
    if (reader.bytes[reader.at] !== 0) return true;
    reader.at++;
    return false;
  }

  const items: Codec = {
    read(reader) {
      const { at } = reader;
      const stated = size?.read(reader);
      if (stated === null) return null;
      const values: unknown[] = [];
      while (stated === undefined ? hasMore(reader) : values.length < stated) {
        const start = reader.at;
        reader.spendValues(path, weight);
        reader.indexes[lists] = values.length;
        values.push(item.read(reader) ?? null);
        if (open && reader.at === start)
          throw reader.invalid(path, 'an item takes no bytes, so the list never ends');
      }
      checkLength(reader, values.length, at);
      return values;
    },
    write(writer, value) {
      const isNull =
        value === null && size !== undefined && spec.length === undefined && spec.nullLength !== undefined;
      if (!isNull && !Array.isArray(value)) throw writer.expected(path, 'a list', value);
      const values = (value ?? []) as unknown[];
      if (!isNull) checkLength(writer, values.length, writer.at);
      writer.spendValues(path, values.length * weight);
      size?.settle(writer, isNull ? null : values.length, writer.reserve(path, size.prefixBytes));
      const written = Array.from(values, (entry, index) => {
        const start = writer.at;
        writer.indexes[lists] = index;
        const result = item.write(writer, entry);
        if (count === 'nul' && !writer.bytes[start])
          throw writer.invalid(`${path}[]`, 'it starts with a NUL byte, which would end the list', start);
        return result;
      });
      if (count === 'nul') writer.reserve(path, 1);
      return isNull ? null : written;
    },
  };
  return spec.length === undefined ? items : withLength(items, spec, place);
}
