import type { EdgeError } from '../../base/errors';
import type { Listenable } from '../../base/signal';

export type PeripheralState =
  { readonly kind: 'starting' | 'on' | 'off' } | { readonly kind: 'fault'; readonly error: EdgeError };

/** A virtual device that a radio advertises and serves while it is started. After a fault it keeps trying. */
export interface HostedPeripheral {
  /** The local adapter that it takes up, such as `hci0`. An adapter carries one peripheral. */
  readonly adapter?: string;
  /** Otherwise a device with a public address advertises with the controller's own. */
  readonly keepsPublicAddress: boolean;
  /** If `false`, so does a device with a random address. */
  readonly keepsRandomAddress?: boolean;
  readonly state: PeripheralState;
  readonly stateChanged: Listenable<PeripheralState>;

  start(): void;
  /** Never rejects. */
  stop(): Promise<void>;
}
