// Resolvable private addresses: Bluetooth Core Specification, volume 6, part B, 1.3.2.2, and volume 3, part H, 2.2.2.
import { createCipheriv, type Cipher } from 'node:crypto';
import { readAddress } from '../address';
import type { Peer } from '../radio/radio';

const IDENTITY_KEY_BYTES = 16;
const HALF = 3;
const LAST_HALF = 16 - HALF;

/** A private address, whose top bit is 0. */
export function rotates({ address, addressType }: Peer): boolean {
  return addressType === 'random' && address < '8';
}

/** A private address that an identity key made, whose top bits are 01. */
export function isResolvable(peer: Peer): boolean {
  return rotates(peer) && peer.address >= '4';
}

/** An identity resolving key (IRK). Each of its addresses is a random half, and that half's hash. */
export class IdentityKey {
  private readonly cipher: Cipher;
  private readonly block = Buffer.alloc(16);

  /** The key's most significant byte comes first. */
  constructor(key: Buffer) {
    this.cipher = createCipheriv('aes-128-ecb', key, null).setAutoPadding(false);
  }

  /** Whether it made the address with these six bytes, as they are written. */
  generated(address: Buffer): boolean {
    return this.hash(address.readUIntBE(0, HALF)) === address.readUIntBE(HALF, HALF);
  }

  addressFrom(random: number): string {
    const half = (random & 0x3fffff) | 0x400000;
    const onAir = Buffer.alloc(2 * HALF);
    onAir.writeUIntLE(this.hash(half), 0, HALF);
    onAir.writeUIntLE(half, HALF, HALF);
    return readAddress(onAir, 0);
  }

  private hash(half: number): number {
    this.block.writeUIntBE(half, LAST_HALF, HALF);
    return this.cipher.update(this.block).readUIntBE(LAST_HALF, HALF);
  }
}

/** What a listed key is if it is an identity key. The tools that show one disagree on the order of its bytes. */
export function identityKeysOf(key: Buffer): IdentityKey[] {
  if (key.length !== IDENTITY_KEY_BYTES) return [];
  return [new IdentityKey(key), new IdentityKey(Buffer.from(key).reverse())];
}
