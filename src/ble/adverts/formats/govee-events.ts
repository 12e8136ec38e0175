// Govee's buttons and door, motion and pressure sensors. Their frame is scrambled with AES, but the key is the
// uptime beside it, so it proves nothing about the sender.
import { createDecipheriv } from 'node:crypto';
import type { Decoded, Payload } from '../decoder';
import { numbered, percent, readings } from '../readings';

const FRAME_BYTES = 24;

const press = (button: number): Payload => (button < 6 ? { [numbered('button', button + 1)]: 'press' } : {});

const PRODUCTS = new Map<number, readonly [model: string, read: (state: number) => Payload]>([
  [2, ['H5123', (state) => ({ opening: state === 2 })]],
  [3, ['H5121', (state) => (state === 1 ? { motion: true } : {})]],
  [8, ['H5122', press]],
  [9, ['H5124', (state) => (state === 1 ? { vibration: true } : {})]],
  [10, ['H5125', press]],
  [11, ['H5126', press]],
  [13, ['H5130', (state) => (state === 16 ? press(0) : { occupancy: state === 1 })]],
]);

export function readGoveeEvent(data: Buffer): Omit<Decoded, 'format'> | undefined {
  if (data.length < FRAME_BYTES) return undefined;
  const plain = unscramble(data);
  const product = PRODUCTS.get(plain.readUInt8(2));
  // The padding shows whether the frame came through whole.
  if (!product || plain.subarray(10).some((byte) => byte !== 0)) return undefined;
  const [model, read] = product;
  const payload = readings({ ...read(plain.readUInt8(5)), battery: percent(plain.readUInt8(4)) });
  return { model, payload, isEvent: true, sequence: data.readUInt32BE(2) };
}

/** The device keeps its key and its blocks in reverse order. */
function unscramble(data: Buffer): Buffer {
  const key = Buffer.concat([data.subarray(2, 6)], 16).reverse();
  const cipher = createDecipheriv('aes-128-ecb', key, null).setAutoPadding(false);
  return cipher.update(Buffer.from(data.subarray(6, 22)).reverse()).reverse();
}
