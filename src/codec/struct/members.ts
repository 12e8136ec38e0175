// Fields as parts of an object.
import { quote } from '../../base/text';
import { isObject } from '../../base/values';
import { own, type Codec, type Fields, type Reader, type Writer } from './cursor';
import { reference, type Names, type Place } from './place';
import { invalidSchema, LIMITS } from './schema';

/** Something that reads into, and writes from, the innermost object. */
export interface Member {
  read(reader: Reader, into: Fields): void;
  write(writer: Writer, from: Fields, written: Fields): void;
}

export function countField({ path, totals, depth }: Place): void {
  if (++totals.fields > LIMITS.fields) throw invalidSchema(path, `it has over ${LIMITS.fields} fields`);
  if (depth > LIMITS.depth) throw invalidSchema(path, `it is nested over ${LIMITS.depth} deep`);
}

export function declare(name: string, { path, scopes }: Place, inner?: Names): void {
  const names = scopes.at(-1);
  if (names?.has(name)) throw invalidSchema(path, `the name ${quote(name)} is used twice`);
  names?.set(name, inner);
}

export function named(name: string, codec: Codec): Member {
  return {
    read(reader, into) {
      const value = codec.read(reader);
      if (value !== undefined) into[name] = value;
    },
    write(writer, from, written) {
      written[name] = codec.write(writer, own(from, name));
    },
  };
}

export function unnamed(codec: Codec): Member {
  return {
    read: (reader) => void codec.read(reader),
    write: (writer) => void codec.write(writer, undefined),
  };
}

export function sequence(members: readonly Member[]): Member {
  return {
    read(reader, into) {
      for (const member of members) member.read(reader, into);
    },
    write(writer, from, written) {
      for (const member of members) member.write(writer, from, written);
    },
  };
}

export function conditional(when: string, place: Place): (member: Member) => Member {
  const condition = reference(when, place);
  return (member) => ({
    read(reader, into) {
      if (condition.get(reader)) member.read(reader, into);
    },
    write(writer, from, written) {
      if (condition.get(writer)) member.write(writer, from, written);
    },
  });
}

/** An object of its own, whose members `build` compiles inside it. */
export function objectCodec(place: Place, build: (inside: Place) => Member, names: Names = new Map()): Codec {
  const depth = place.scopes.length;
  const member = build({ ...place, scopes: [...place.scopes, names] });
  return {
    read(reader) {
      const into: Fields = {};
      reader.scopes[depth] = into;
      member.read(reader, into);
      return into;
    },
    write(writer, value) {
      if (!isObject(value)) throw writer.expected(place.path, 'an object', value);
      const written: Fields = {};
      writer.scopes[depth] = written;
      member.write(writer, value, written);
      return written;
    },
  };
}

/** Applies a wrapper for codecs, such as a length, to members that stay in the enclosing object. */
export function wrapInPlace(member: Member, { scopes }: Place, wrap: (codec: Codec) => Codec): Member {
  const depth = scopes.length - 1;
  const codec = wrap({
    read: (reader) => member.read(reader, reader.scopes[depth] as Fields),
    write: (writer, from) => member.write(writer, from as Fields, writer.scopes[depth] as Fields),
  });
  return {
    read: (reader) => void codec.read(reader),
    write: (writer, from) => void codec.write(writer, from),
  };
}
