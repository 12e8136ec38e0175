import type protobuf from 'protobufjs';
import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import { isObject } from '../../base/values';
import { describe, own, type Fields } from '../struct/cursor';
import { toWhole } from '../struct/integers';
import { invalidSchema } from '../struct/schema';
import type { Struct } from '../struct/struct';
import { findField, findMessage, invalidChoice, isMessage, parseProto, type Library } from './definitions';
import { Preparer } from './from-plain';
import { toPlain } from './to-plain';
import { decodeChecked, offsetOf } from './wire';

export interface ProtobufOptions {
  /** The text of a .proto. */
  readonly proto: string;
  /** The message, or with `payloadTypes` the envelope. May be left out where only one fits. */
  readonly messageType?: string;
  /** From payload type, as a number or an enum's name, to the name of a message. */
  readonly payloadTypes?: Readonly<Record<string, string>>;
  /** The envelope's field that holds the payload type, or `msg.<property>` where there is no envelope. */
  readonly typeField?: string;
  readonly payloadField?: string;
}

/** Takes a payload type in each of its spellings. `where` is asked only for an error. */
type Chooser = (spellings: unknown[], where?: () => string) => protobuf.Type;

export async function compileProtobuf(options: ProtobufOptions): Promise<Struct> {
  const { default: library } = await import('protobufjs');
  const {
    proto,
    messageType,
    payloadTypes = {},
    typeField = 'payloadType',
    payloadField = 'payload',
  } = options;
  const messages = parseProto(library, proto);
  const pick = (candidates: protobuf.Type[]): protobuf.Type => {
    if (messageType !== undefined) return findMessage(messages, messageType);
    if (candidates[0] && candidates.length === 1) return candidates[0];
    throw invalidChoice('it is not clear which message of the .proto to use', messages);
  };

  if (Object.keys(payloadTypes).length === 0) {
    const parts = new Set(
      messages.flatMap((type) =>
        type.fieldsArray.map(({ resolvedType }) => resolvedType !== type && resolvedType),
      ),
    );
    const type = pick(messages.filter((message) => !parts.has(message)));
    return bareCodec(library, () => type);
  }
  const choose = chooser(messages, payloadTypes, typeField);
  if (typeField.startsWith('msg.')) {
    const steps = typeField.split('.').slice(1);
    return bareCodec(library, (context) => choose([steps.reduce(own, context)]));
  }
  const envelope = pick(
    messages.filter((type) => findField(type, typeField) && findField(type, payloadField)),
  );
  const [tag, body] = [findField(envelope, typeField), findField(envelope, payloadField)];
  if (!tag || tag.repeated || tag.map || isMessage(tag.resolvedType))
    throw invalidSchema(
      '',
      `${envelope.name} has no field ${quote(typeField)} that can hold the payload type`,
    );
  if (body?.type !== 'bytes' || body.repeated || body.map)
    throw invalidSchema('', `${envelope.name} has no field ${quote(payloadField)} of the type bytes`);
  return envelopeCodec(library, envelope, tag, body, choose);
}

function chooser(
  messages: protobuf.Type[],
  payloadTypes: Record<string, string>,
  typeField: string,
): Chooser {
  const keyOf = (value: unknown): unknown => toWhole(value) ?? value;
  const types = new Map(
    Object.entries(payloadTypes).map(([key, name]) => [keyOf(key), findMessage(messages, name)]),
  );
  return (spellings, where) => {
    const type = spellings.map((value) => types.get(keyOf(value))).find(Boolean);
    if (type) return type;
    const fault = `${quote(typeField)}${where?.() ?? ''} holds ${describe(spellings[0])}, for which there is no message.`;
    throw new EdgeError('UNKNOWN_TYPE', `${fault} Add it to the payload types.`);
  };
}

function encode(type: protobuf.Type, message: Fields): Buffer {
  return Buffer.from(type.encode(message).finish());
}

function bareCodec(library: Library, typeFor: (context: unknown) => protobuf.Type): Struct {
  return {
    decode(bytes, context) {
      const type = typeFor(context);
      return toPlain(library, type, decodeChecked(library, type, bytes));
    },
    encode(value, context) {
      const type = typeFor(context);
      return encode(type, new Preparer().message(type, value, ''));
    },
  };
}

function envelopeCodec(
  library: Library,
  envelope: protobuf.Type,
  tag: protobuf.Field,
  body: protobuf.Field,
  choose: Chooser,
): Struct {
  // An enum's `values` leads from name to number, and by inheritance from number to name.
  const names: Fields = tag.resolvedType instanceof library.Enum ? tag.resolvedType.values : {};
  const typeOf = (given: unknown, where?: () => string): protobuf.Type => {
    const value: unknown = given ?? tag.defaultValue;
    const alias = typeof value === 'string' || typeof value === 'number' ? names[value] : undefined;
    return choose([value, alias], where);
  };
  const valueOf = (from: unknown, field: protobuf.Field): unknown =>
    own(from, field.name) ?? own(from, field.protoName);

  return {
    decode(bytes) {
      const outer = decodeChecked(library, envelope, bytes);
      const plain = toPlain(library, envelope, outer);
      const type = typeOf(own(plain, tag.name), () => ` at byte ${offsetOf(envelope, bytes, tag.name)}`);
      // protobufjs gives bytes as a view of its input, which tells where they lie.
      const inner = own(outer, body.name) as Uint8Array | undefined;
      const start = inner?.length ? inner.byteOffset - bytes.byteOffset : 0;
      const range = { path: body.name, start, end: start + (inner?.length ?? 0) };
      plain[body.name] = toPlain(library, type, decodeChecked(library, type, bytes, range));
      return plain;
    },
    encode(value) {
      const preparer = new Preparer();
      const given = valueOf(value, body) ?? {};
      let outer = value;
      if (isObject(value) && !Buffer.isBuffer(given)) {
        const type = typeOf(valueOf(value, tag));
        const bytes = encode(type, preparer.message(type, given, body.name));
        outer = { ...value, [body.protoName]: undefined, [body.name]: bytes };
      }
      return encode(envelope, preparer.message(envelope, outer, ''));
    },
  };
}
