export type AddressType = 'public' | 'random';

export interface Peer {
  /** Lower case with colons. */
  readonly address: string;
  readonly addressType: AddressType;
}
