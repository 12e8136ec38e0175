// The parts of noble's HCI layer that are used. They are not its public API, hence the exact version.
import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { messageOf } from '../../../../base/errors';
import { Fault } from '../../hci/fault';
import type { HciSocket } from '../../hci/native-socket';

const LAYER = '@abandonware/noble/lib/hci-socket';

/** Emits `aclDataPkt` with a handle, a channel and a whole frame. */
export interface Hci extends EventEmitter {
  readonly _socket: HciSocket;
  readonly _aclQueue: readonly { readonly handle: number }[];
  readonly _aclConnections: ReadonlyMap<number, { readonly pending: number }>;
  readonly _handleBuffers: Record<number, { readonly length: number; readonly data: Buffer } | undefined>;
  _isExtended: boolean;
  onSocketData(packet: Buffer): void;
  setSocketFilter(): void;
  setAclBuffers(length: number, count: number): void;
  setScanEnabled(enabled: boolean, filterDuplicates: boolean): void;
  connUpdateLe(handle: number, minMs: number, maxMs: number, latency: number, timeoutMs: number): void;
  disconnect(handle: number): void;
  readRssi(handle: number): void;
  writeAclDataPkt(handle: number, channel: number, data: Buffer): Promise<void>;
}

export interface Noble {
  readonly Hci: { new (): Hci; readonly STATUS_MAPPER: readonly string[] };
  /** Answers a device's request for other connection parameters, and emits `connectionParameterUpdateRequest`. */
  readonly Signaling: new (
    handle: number,
    stream: EventEmitter & { write(channel: number, data: Buffer): void },
  ) => EventEmitter;
}

export function checkNobleInstalled(): void {
  try {
    createRequire(__filename).resolve(`${LAYER}/hci`);
  } catch {
    throw new Fault('nobleMissing');
  }
}

export function loadNoble(): Noble {
  const load = createRequire(__filename);
  try {
    return {
      Hci: load(`${LAYER}/hci`) as Noble['Hci'],
      Signaling: load(`${LAYER}/signaling`) as Noble['Signaling'],
    };
  } catch (error) {
    throw new Fault('nobleNotBuilt', messageOf(error).split('\n')[0]);
  }
}
