// A decoded message as a plain object, with numbers and bytes as the `fields` format gives them.
import type protobuf from 'protobufjs';
import { own, type Fields } from '../struct/cursor';
import { narrow } from '../struct/integers';
import { isMessage, type Library } from './definitions';

export const isWide = (type: string): boolean => /^(u?int|sint|s?fixed)64$/.test(type);
export const isUnsigned = (type: string): boolean => /^(uint|fixed)/.test(type);

function wideValue(type: string, { low, high }: protobuf.Long): number | string {
  const value = narrow((BigInt(isUnsigned(type) ? high >>> 0 : high | 0) << 32n) | BigInt(low >>> 0));
  return typeof value === 'number' ? value : value.toString();
}

function plainValue(library: Library, { type, resolvedType }: protobuf.Field, value: unknown): unknown {
  if (isMessage(resolvedType)) return toPlain(library, resolvedType, value as object);
  if (resolvedType) return resolvedType.valuesById[value as number] ?? value;
  if (type === 'bytes') return Buffer.from(value as Uint8Array);
  return isWide(type) && typeof value === 'object' ? wideValue(type, value as protobuf.Long) : value;
}

/** A field that was not sent is left out, unless the format sends no zeros: then it is zero. */
export function toPlain(library: Library, type: protobuf.Type, message: object): Fields {
  const plain: Fields = {};
  for (const field of type.fieldsArray) {
    const value = own(message, field.name);
    if (field instanceof library.MapField) {
      const { keyType } = field;
      const entries = Object.entries(value ?? {}).map(([key, entry]) => [
        isWide(keyType) && key.length === 8
          ? wideValue(keyType, library.util.longFromHash(key) as protobuf.Long)
          : key,
        plainValue(library, field, entry),
      ]);
      plain[field.name] = Object.fromEntries(entries);
    } else if (field.repeated) {
      plain[field.name] = ((value ?? []) as unknown[]).map((item) => plainValue(library, field, item));
    } else if (value !== undefined || (!field.hasPresence && !isMessage(field.resolvedType))) {
      plain[field.name] = plainValue(library, field, value ?? field.typeDefault);
    }
  }
  return plain;
}
