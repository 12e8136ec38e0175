// The part of @abandonware/bleno 0.6 that we use. Its own typings are absent when the optional package is.
import type { EventEmitter } from 'node:events';
import type { HciSocket } from '../hci/native-socket';

export type Respond = (attCode: number, data?: Buffer) => void;

export interface CharacteristicOptions {
  uuid: string;
  properties: readonly string[];
  onReadRequest(offset: number, respond: Respond): void;
  onWriteRequest(data: Buffer, offset: number, withoutResponse: boolean, respond: Respond): void;
  onSubscribe(maxSize: number, send: (data: Buffer) => void): void;
  onUnsubscribe(): void;
  onIndicate(): void;
}

export interface Bleno extends EventEmitter {
  readonly Characteristic: new (options: CharacteristicOptions) => object;
  readonly PrimaryService: new (options: { uuid: string; characteristics: object[] }) => object;
  setServices(services: object[]): void;
  disconnect(): void;
  /** Private, but the only way to choose its commands and events, or to see a backlog. Hence the exact version. */
  readonly _bindings: {
    readonly _hci: {
      readonly STATUS_MAPPER: readonly string[];
      readonly _aclOutQueue?: readonly unknown[];
      readonly _socket: HciSocket;
      /** Called when the adapter is up, and after a reset. */
      initDev: () => void;
      onSocketData: (packet: Buffer) => void;
      setAdvertiseEnable: (enabled: boolean) => void;
    };
  };
}
