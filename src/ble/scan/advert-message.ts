import type { Discovery } from '../../devices/device';
import type { AdvertData } from '../adverts/advert-data';
import type { Payload } from '../adverts/decoder';
import type { Peer } from '../radio/radio';

export interface Advert extends Peer, AdvertData {
  readonly rssi: number | null;
  readonly connectable: boolean;
  /** The advert's sections followed by those of its scan response. */
  readonly data: Buffer;
}

export interface AdvertMessage {
  readonly topic: string;
  readonly timestamp: number;
  readonly payload: Payload;
  readonly format: string | null;
  readonly device: { readonly id: string; readonly name: string | null };
  readonly advert: Advert;
  readonly discovery: Discovery;
}

/** A private address, whose top bit is 0: Bluetooth Core Specification, volume 6, part B, 1.3.2. */
export function rotates({ address, addressType }: Peer): boolean {
  return addressType === 'random' && address < '8';
}
