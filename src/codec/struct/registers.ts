// The lists of 16-bit registers that Modbus nodes give and take.
import { EdgeError } from '../../base/errors';
import { isObject } from '../../base/values';
import { asBytes } from '../hex';

const isRegister = (value: unknown): value is number =>
  Number.isInteger(value) && Number(value) >= -0x8000 && Number(value) <= 0xffff;

/** The registers as they were on the wire. Some nodes give the list as `data`, and some a Buffer. */
export function registerBytes(payload: unknown): Buffer {
  const list = isObject(payload) && payload.type !== 'Buffer' ? (payload.data ?? payload) : payload;
  if (Array.isArray(list) && list.every(isRegister)) return Buffer.from(list.flatMap((it) => [it >> 8, it]));
  const bytes = asBytes(list);
  if (bytes) return bytes;
  const text = 'msg.payload holds no registers. Send a list of whole numbers from 0 to 65535.';
  throw new EdgeError('NOT_BYTES', text, 'needs registers');
}

/** An odd last byte is the high byte of its register. */
export function toRegisters(bytes: Buffer): number[] {
  const at = (index: number): number => bytes[index] ?? 0;
  return Array.from({ length: Math.ceil(bytes.length / 2) }, (_, n) => at(2 * n) * 256 + at(2 * n + 1));
}
