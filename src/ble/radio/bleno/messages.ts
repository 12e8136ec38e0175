// What a BlenoPeripheral and its host process tell each other. Characteristics go by their position in the device.
import type { CharacteristicProperty } from '../radio';
import type { VirtualAdvert } from '../virtual-device';

export type BlenoTarget =
  | { readonly source: 'hci'; readonly adapter: number }
  | { readonly source: 'socket'; readonly address: string };

export interface ServiceLayout {
  readonly uuid: string;
  readonly characteristics: readonly {
    readonly index: number;
    readonly uuid: string;
    readonly properties: readonly CharacteristicProperty[];
  }[];
}

export interface HostSettings {
  readonly target: BlenoTarget;
  readonly name: string | undefined;
  readonly services: readonly ServiceLayout[];
  readonly advertIntervalMs: number;
  readonly advert: VirtualAdvert;
}

export type ToHost =
  | { readonly type: 'start'; readonly settings: HostSettings }
  | { readonly type: 'advert'; readonly advert: VirtualAdvert }
  | { readonly type: 'answer'; readonly request: number; readonly attCode: number; readonly data?: Buffer }
  | { readonly type: 'notify'; readonly index: number; readonly data: Buffer }
  | { readonly type: 'drop' };

export type FromHost =
  | { readonly type: 'advertising' | 'bluezRunning' | 'connected' | 'disconnected' }
  | { readonly type: 'failed'; readonly reason: string }
  | { readonly type: 'read'; readonly request: number; readonly index: number }
  | { readonly type: 'write'; readonly request: number; readonly index: number; readonly data: Buffer }
  | { readonly type: 'subscribe' | 'unsubscribe'; readonly index: number };

export const ATT_SUCCESS = 0;
