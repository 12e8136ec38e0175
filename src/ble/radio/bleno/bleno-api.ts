// The part of @abandonware/bleno 0.6 that we use. Its own typings are absent when the optional package is.
import type { EventEmitter } from 'node:events';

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
  startAdvertisingWithEIRData(data: Buffer, scanResponse: Buffer): void;
  stopAdvertising(): void;
  disconnect(): void;
  /** Private, but the only way to choose an advert's kind and address, to change its data, or to see a backlog. */
  readonly _bindings: {
    readonly _hci: {
      readonly _aclOutQueue?: readonly unknown[];
      readonly _socket: { write(packet: Buffer): void };
      setAdvertisingData(data: Buffer): void;
      setScanResponseData(data: Buffer): void;
    };
  };
}
