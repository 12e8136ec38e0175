// Fields narrower than a byte, packed into one integer of whole bytes.
import { own } from './cursor';
import { rangeOf } from './integers';
import { converter } from './meaning';
import { countField, declare, type Member } from './members';
import { toBit } from './numbers';
import { childPath, type Place } from './place';
import { invalidSchema, parseSpec, SPECS, type Spec } from './schema';

export function flagsAsBits({ flags, ...rest }: Spec<'flags'>): Spec<'bits'> {
  return { ...rest, fields: flags.map((name) => ({ type: 'bool', name: name ?? undefined })) };
}

export function bitsMember(spec: Spec<'bits'>, place: Place): Member {
  const { defaults } = place;
  const parts = spec.fields.map((raw) => {
    countField(place);
    return parseSpec(SPECS.bit, raw, place.path);
  });
  const used = parts.reduce((sum, { bits }) => sum + bits, 0);
  const width = spec.length ?? Math.ceil(used / 8);
  if (used > width * 8) throw invalidSchema(place.path, `its ${used} bits do not fit its length of ${width}`);
  const byteOf = (bit: number): number => (defaults.endian === 'little' ? bit >> 3 : width - 1 - (bit >> 3));

  let next = 0;
  const fields = parts.flatMap((part) => {
    const { name, bits, type } = part;
    const lowest = (spec.bitOrder ?? defaults.bitOrder) === 'lsb' ? next : width * 8 - next - bits;
    next += bits;
    if (name === undefined && part.equals === undefined) return [];
    const path = childPath(place.path, name ?? '(bits)');
    if (name !== undefined) declare(name, { ...place, path });
    const meaning = converter(part, path, rangeOf(bits, type === 'int'));
    if (type === 'bool' && !meaning.plain) throw invalidSchema(path, 'a bool takes only "name" and "bits"');
    const byte = Math.min(byteOf(lowest), byteOf(lowest + bits - 1));
    return [{ name, path, bits, type, lowest, byte, meaning, span: 2 ** bits }];
  });
  const path = spec.name === undefined ? (fields[0]?.path ?? place.path) : place.path;

  return {
    read(reader, into) {
      const at = reader.take(path, width);
      for (const { name, bits, type, lowest, byte, meaning, span } of fields) {
        let raw = 0;
        for (let bit = lowest + bits - 1; bit >= lowest; bit--)
          raw = raw * 2 + (((reader.bytes[at + byteOf(bit)] ?? 0) >> (bit & 7)) & 1);
        if (type === 'int' && raw >= span / 2) raw -= span;
        const value = type === 'bool' ? raw !== 0 : meaning.toValue(reader, raw, at + byte);
        if (name !== undefined && value !== undefined) into[name] = value;
      }
    },
    write(writer, from, written) {
      const at = writer.reserve(path, width);
      for (const { name, path, bits, type, lowest, byte, meaning, span } of fields) {
        writer.at = at + byte;
        const given = name === undefined ? undefined : own(from, name);
        const raw =
          type === 'bool' ? toBit(writer, path, given ?? false) : Number(meaning.toRaw(writer, given));
        const value = type === 'bool' ? raw === 1 : meaning.toValue(writer, raw, writer.at);
        if (name !== undefined) written[name] = value;
        let rest = raw < 0 ? raw + span : raw;
        for (let bit = lowest; bit < lowest + bits; bit++, rest = Math.floor(rest / 2)) {
          const index = at + byteOf(bit);
          writer.bytes[index] = (writer.bytes[index] ?? 0) | ((rest % 2) << (bit & 7));
        }
      }
      writer.at = at + width;
    },
  };
}
