import type { AdvertData } from './advert-data';

export type Payload = Record<string, unknown>;

export interface Model {
  readonly model: string;
  readonly maker?: string;
}

/** What is known of a device beyond the packet at hand. */
export interface Sender {
  readonly address: string;
  /** From this packet or an earlier one. */
  readonly name: string | null;
  readonly key?: Buffer;
}

export interface Decoded extends Model {
  /** Becomes `msg.format`. */
  readonly format: string;
  /** Left out where the format is recognised but nothing could be read. */
  readonly payload?: Payload;
  /** What keeps it from being read, in a few words. */
  readonly problem?: string;
  /** The payload tells of something that happened, such as a press, so an equal one may be news. */
  readonly isEvent?: boolean;
  /** The sender's packet counter, which tells a repeat from a new event. */
  readonly sequence?: number;
}

/** Reads one format, and gives `undefined` for any other. It must not throw, whatever the bytes. */
export type Decoder = (advert: AdvertData, sender: Sender) => Decoded | undefined;
