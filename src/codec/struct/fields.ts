// Turns each field of a schema into closures that read and write it. No code is generated.
import { quote } from '../../base/text';
import { bitsMember, flagsAsBits } from './bits';
import { describe, own, type Codec, type Cursor } from './cursor';
import { toWhole } from './integers';
import { listCodec } from './lists';
import {
  conditional,
  countField,
  declare,
  named,
  objectCodec,
  sequence,
  unnamed,
  wrapInPlace,
  type Member,
} from './members';
import { boolCodec, numberCodec } from './numbers';
import { childPath, reference, type Names, type Place } from './place';
import { invalidSchema, parseSpec, SPECS, type Spec } from './schema';
import { withLength } from './sizes';
import { bytesCodec, textCodec } from './strings';

export function compileFields(fields: readonly unknown[], place: Place): Member {
  return sequence(fields.map((raw, index) => compileMember(raw, index, place)));
}

function enter(raw: unknown, outer: Place, path: string): [Spec<'common'>, Place] {
  const spec = parseSpec(SPECS.common, raw, path);
  const defaults = { ...outer.defaults, endian: spec.endian ?? outer.defaults.endian };
  const place = { ...outer, path, defaults, depth: outer.depth + 1 };
  countField(place);
  return [spec, place];
}

function compileMember(raw: unknown, index: number, outer: Place): Member {
  const given = own(raw, 'name');
  const label = typeof given === 'string' && given !== '' ? given : `#${index + 1}`;
  const [spec, place] = enter(raw, outer, childPath(outer.path, label));
  const guard = spec.when === undefined ? undefined : conditional(spec.when, place);
  let member: Member;
  if (spec.name === undefined || spec.type === 'skip')
    member = compileUnnamed(spec.type, raw, place, outer.path);
  else {
    const names: Names = new Map();
    member = named(spec.name, compileCodec(spec.type, raw, place, names));
    declare(spec.name, place, names.size > 0 ? names : undefined);
  }
  return guard?.(member) ?? member;
}

/** Padding, a constant, or a container whose fields join the enclosing object. */
function compileUnnamed(type: string, raw: unknown, place: Place, outerPath: string): Member {
  const { path } = place;
  const inside = { ...place, path: outerPath };
  if (own(raw, 'nullLength') !== undefined) throw invalidSchema(path, 'it needs a name to be null');
  switch (type) {
    case 'skip': {
      const { length } = parseSpec(SPECS.skip, raw, path);
      return {
        read: (reader) => void reader.take(path, length),
        write: (writer) => void writer.reserve(path, length),
      };
    }
    case 'bits':
      return bitsMember(parseSpec(SPECS.bits, raw, path), inside);
    case 'flags':
      return bitsMember(flagsAsBits(parseSpec(SPECS.flags, raw, path)), inside);
    case 'group': {
      const spec = parseSpec(SPECS.group, raw, path);
      return wrapInPlace(compileFields(spec.fields, inside), place, (codec) =>
        withLength(codec, spec, place),
      );
    }
    case 'union': {
      const spec = parseSpec(SPECS.union, raw, path);
      return wrapInPlace(unionInPlace(spec, place, outerPath), place, (codec) =>
        withLength(codec, spec, place),
      );
    }
  }
  const codec = compileCodec(type, raw, place);
  if (own(raw, 'equals') === undefined) throw invalidSchema(path, 'it needs a name');
  return unnamed(codec);
}

/** A list's item or a union's case: a type's name, a field without a name, or a list of fields. */
function compileValue(given: unknown, outer: Place): Codec {
  let raw = given;
  if (typeof given === 'string') raw = { type: given };
  else if (Array.isArray(given)) raw = { type: 'group', fields: given };
  const [spec, place] = enter(raw, outer, outer.path);
  if (spec.name !== undefined || spec.when !== undefined)
    throw invalidSchema(place.path, 'an item or case takes "name" and "when" only inside a list of fields');
  return compileCodec(spec.type, raw, place);
}

function compileCodec(type: string, raw: unknown, place: Place, names?: Names): Codec {
  const { path } = place;
  switch (type) {
    case 'bool':
      parseSpec(SPECS.bool, raw, path);
      return boolCodec(path);
    case 'text':
      return textCodec(parseSpec(SPECS.text, raw, path), place);
    case 'bytes':
      return bytesCodec(parseSpec(SPECS.bytes, raw, path), place);
    case 'bits':
    case 'flags': {
      const spec =
        type === 'bits' ? parseSpec(SPECS.bits, raw, path) : flagsAsBits(parseSpec(SPECS.flags, raw, path));
      return objectCodec(place, (inside) => bitsMember(spec, inside), names);
    }
    case 'list': {
      const spec = parseSpec(SPECS.list, raw, path);
      return listCodec(spec, place, (inside) => compileValue(spec.of, inside));
    }
    case 'group': {
      const spec = parseSpec(SPECS.group, raw, path);
      return withLength(
        objectCodec(place, (inside) => compileFields(spec.fields, inside), names),
        spec,
        place,
      );
    }
    case 'union': {
      const spec = parseSpec(SPECS.union, raw, path);
      const choose = chooser(spec, place, (option) => compileValue(option, place));
      const codec: Codec = {
        read: (reader) => choose(reader).read(reader),
        write: (writer, value) => choose(writer).write(writer, value),
      };
      return withLength(codec, spec, place);
    }
  }
  const codec = numberCodec(type, raw, place);
  if (codec) return codec;
  const known = 'uint8, int16, float32, varint, bool, text, bytes, bits, flags, list, group or union';
  throw invalidSchema(path, `${quote(type)} is no type here (use one such as ${known})`);
}

function unionInPlace(spec: Spec<'union'>, place: Place, outerPath: string): Member {
  const outerScopes = place.scopes.slice(0, -1);
  const names = place.scopes.at(-1);
  const before = new Map(names);
  const choose = chooser(spec, place, (option) => {
    if (!Array.isArray(option))
      throw invalidSchema(place.path, 'each case of a union without a name must be a list of fields');
    countField(place);
    // Cases may share names with each other, but not with the fields around them.
    const inCase = new Map(before);
    const member = compileFields(option, { ...place, path: outerPath, scopes: [...outerScopes, inCase] });
    for (const name of inCase.keys()) if (!before.has(name)) names?.set(name, undefined);
    return member;
  });
  return {
    read: (reader, into) => choose(reader).read(reader, into),
    write: (writer, from, written) => choose(writer).write(writer, from, written),
  };
}

function chooser<T>(
  spec: Spec<'union'>,
  place: Place,
  compile: (option: unknown) => T,
): (cursor: Cursor) => T {
  const tag = reference(spec.tag, place);
  const cases = new Map<unknown, T>();
  for (const [key, option] of Object.entries(spec.cases)) {
    const compiled = compile(option);
    cases.set(key, compiled).set(key === 'true' || (key !== 'false' && (toWhole(key) ?? key)), compiled);
  }
  const otherwise = spec.default === undefined ? undefined : compile(spec.default);
  return (cursor) => {
    const value = tag.get(cursor);
    const chosen = cases.get(value) ?? otherwise;
    if (chosen) return chosen;
    throw cursor.fault(
      'UNKNOWN_TYPE',
      place.path,
      `${tag.text} holds ${describe(value)}, for which there is no case`,
    );
  };
}
