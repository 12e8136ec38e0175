// A pasted .proto as protobufjs types.
import type protobuf from 'protobufjs';
import { EdgeError, messageOf } from '../../base/errors';
import { quote, singleLine } from '../../base/text';
import { own } from '../struct/cursor';
import { invalidSchema, LIMITS } from '../struct/schema';

export type Library = typeof protobuf;

const NAME = /^\.?[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/;

export const isMessage = (found: unknown): found is protobuf.Type =>
  typeof found === 'object' && found !== null && 'fieldsById' in found;

function messagesIn(library: Library, { nestedArray }: protobuf.NamespaceBase): protobuf.Type[] {
  return nestedArray.flatMap((nested) => [
    ...(isMessage(nested) ? [nested] : []),
    ...(nested instanceof library.Namespace ? messagesIn(library, nested) : []),
  ]);
}

/**
 * protobufjs generates its readers and writers, and of a .proto only names and numbers go into them. Its parser
 * admits nothing but identifiers; this holds whichever version is installed.
 */
function checkNames(type: protobuf.Type): void {
  const members = [type, ...type.fieldsArray, ...type.oneofsArray];
  const names = [...members.map(({ name }) => name), ...type.fieldsArray.map((field) => field.type)];
  const bad = names.find((name) => !NAME.test(name) || name === '__proto__');
  if (bad !== undefined) throw new Error(`${quote(bad)} cannot be a name`);
  if (members.length > LIMITS.fields) throw new Error(`${type.name} has over ${LIMITS.fields} fields`);
}

/** Free text in a `default` would reach generated code, if only as a quoted literal. No such default is ever given out. */
function dropTextDefault(library: Library, field: protobuf.Field): void {
  if (field.long || field.bytes || ['number', 'boolean'].includes(typeof field.typeDefault)) return;
  field.typeDefault = own(library.types.defaults, field.type) ?? null;
}

/** Every message of the text. No file is opened: of its imports, only Google's well-known types are supplied. */
export function parseProto(library: Library, text: string): protobuf.Type[] {
  if (text.length > LIMITS.schemaCharacters)
    throw invalidSchema('', `it has over ${LIMITS.schemaCharacters} characters`);
  let absent: string[] = [];
  try {
    const { root, imports = [] } = library.parse(text);
    const pasted = messagesIn(library, root);
    const wellKnown = (file: string): protobuf.INamespace | null =>
      file.startsWith('google/protobuf/') ? library.common.get(file) : null;
    absent = imports.filter((file) => !wellKnown(file));
    for (const file of new Set(imports)) root.addJSON(wellKnown(file)?.nested ?? {});
    root.resolveAll();
    for (const type of messagesIn(library, root)) {
      checkNames(type);
      for (const field of type.fieldsArray) dropTextDefault(library, field);
    }
    if (pasted.length === 0) throw new Error('it has no message');
    return pasted;
  } catch (error) {
    const cure = absent[0] === undefined ? '' : `; paste the messages of ${quote(absent[0])} in as well`;
    throw invalidSchema('', `${singleLine(messageOf(error)).slice(0, 300)}${cure}`);
  }
}

export function invalidChoice(fault: string, among: readonly protobuf.Type[]): EdgeError {
  const names = quote(among.map(({ fullName }) => fullName.slice(1)).join(', '), 200);
  return new EdgeError('INVALID_SCHEMA', `Invalid schema: ${fault}. Name one of ${names}.`);
}

/** By its full name, or by the end of it where that is unique. */
export function findMessage(messages: readonly protobuf.Type[], name: string): protobuf.Type {
  const ending = `.${name.trim().replace(/^\./, '')}`;
  const exact = messages.find(({ fullName }) => fullName === ending);
  const [found, other] = exact ? [exact] : messages.filter(({ fullName }) => fullName.endsWith(ending));
  if (found && !other) return found;
  throw invalidChoice(`the .proto has ${found ? 'more than one' : 'no'} message ${quote(name)}`, messages);
}

/** By its name in the .proto or in camelCase. */
export function findField(type: protobuf.Type, name: string): protobuf.Field | undefined {
  if (Object.hasOwn(type.fields, name)) return type.fields[name];
  return type.fieldsArray.find((field) => field.protoName === name);
}
