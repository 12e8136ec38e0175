import { createHash } from 'node:crypto';
import type { Stop } from '../../base/clock';
import { EdgeError, messageOf } from '../../base/errors';
import { Signal } from '../../base/signal';
import { singleLine } from '../../base/text';
import { readAddress } from '../address';
import { valueDecoder } from '../gatt/plans/decode';
import { LONGEST_VALUE } from '../limits';
import { AttRefusal } from '../radio/virtual-device';
import type {
  VirtualAdvert,
  VirtualCharacteristic,
  VirtualDevice,
  VirtualService,
} from '../radio/virtual-device';
import { packAdvert, type AdvertFields, type PackedAdvert } from './advert';
import type { CharacteristicDefinition, ServiceDefinition } from './table';
import { NUMBER_TYPES } from './values';

const INVALID_LENGTH = 0x0d;
const VALUE_NOT_ALLOWED = 0x13;
const STATIC_RANDOM_BITS = 0xc0;
const SIMULATED_RSSI = -50;

export interface MockDefinition {
  readonly address: string;
  readonly intervalMs: number;
  readonly advert: AdvertFields;
  readonly services: readonly ServiceDefinition[];
}

/** What a central did. */
export interface Access {
  readonly event: 'write' | 'subscribe' | 'unsubscribe';
  readonly characteristic: CharacteristicDefinition;
  readonly payload: unknown;
  /** The bytes of a write. */
  readonly data?: Buffer;
}

/** A static random address that stays the same for a seed, so that an approval lasts. */
export function addressFrom(seed: string): string {
  const bytes = createHash('sha256').update(seed).digest();
  bytes.writeUInt8(bytes.readUInt8(5) | STATIC_RANDOM_BITS, 5);
  return readAddress(bytes, 0);
}

/** A device whose values a flow sets, and which tells what a central does to it. */
export class MockDevice implements VirtualDevice {
  readonly advertIntervalMs: number;
  readonly services: readonly VirtualService[] | undefined;
  readonly characteristics: readonly CharacteristicDefinition[];
  readonly accessed = new Signal<Access>();
  /** A write that does not fit its characteristic's type. The central has been told too. */
  readonly refused = new Signal<EdgeError>();
  readonly linkChanged = new Signal();
  private readonly values = new Map<CharacteristicDefinition, Buffer>();
  private readonly subscribers = new Map<CharacteristicDefinition, (data: Buffer) => void>();
  private fields: AdvertFields;
  private packed: PackedAdvert;
  private drop: (() => void) | undefined;

  /** Throws a `FieldFault` if the advert does not fit. */
  constructor(private readonly definition: MockDefinition) {
    const { intervalMs, advert, services } = definition;
    this.advertIntervalMs = intervalMs;
    this.fields = advert;
    this.packed = packAdvert(advert, services);
    this.characteristics = services.flatMap(({ characteristics }) => characteristics);
    const served = services.map(({ uuid, characteristics }) => ({
      uuid,
      characteristics: characteristics.map((each) => this.serve(each)),
    }));
    this.services = served.length > 0 ? served : undefined;
  }

  get name(): string | undefined {
    return typeof this.fields.localName === 'string' ? this.fields.localName : undefined;
  }

  get isConnected(): boolean {
    return this.drop !== undefined;
  }

  advert(): VirtualAdvert {
    const { address } = this.definition;
    const { data, scanResponse } = this.packed;
    return {
      address,
      addressType: parseInt(address, 16) >= STATIC_RANDOM_BITS ? 'random' : 'public',
      rssi: SIMULATED_RSSI,
      data: Buffer.from(data),
      scanResponse: scanResponse.length > 0 ? Buffer.from(scanResponse) : undefined,
    };
  }

  connected(drop: () => void): Stop {
    this.drop = drop;
    this.linkChanged.emit();
    return () => {
      this.drop = undefined;
      this.linkChanged.emit();
    };
  }

  disconnect(): void {
    this.drop?.();
  }

  /** Throws a `FieldFault`, and then changes nothing. */
  changeAdvert(changes: AdvertFields): void {
    const fields = { ...this.fields, ...changes };
    this.packed = packAdvert(fields, this.definition.services);
    this.fields = fields;
  }

  set(characteristic: CharacteristicDefinition, value: Buffer): void {
    this.values.set(characteristic, value);
    this.subscribers.get(characteristic)?.(value);
  }

  private serve(characteristic: CharacteristicDefinition): VirtualCharacteristic {
    const { uuid, properties, initial } = characteristic;
    return {
      uuid,
      properties,
      read: () => this.values.get(characteristic) ?? Buffer.from(initial),
      write: (data) => this.take(characteristic, data),
      subscribe: (notify) => {
        this.subscribers.set(characteristic, notify);
        this.accessed.emit({ event: 'subscribe', characteristic, payload: true });
        return () => {
          this.subscribers.delete(characteristic);
          this.accessed.emit({ event: 'unsubscribe', characteristic, payload: false });
        };
      },
    };
  }

  private take(characteristic: CharacteristicDefinition, data: Buffer): void {
    const { uuid, type, initial } = characteristic;
    const refuse = (attCode: number, cause: string): AttRefusal => {
      const message = `Refused a write of ${data.length} bytes to ${uuid}: ${cause}. Correct the app, or make the type buffer to take any bytes.`;
      this.refused.emit(new EdgeError('WRITE_REFUSED', singleLine(message)));
      return new AttRefusal(attCode);
    };
    if (data.length > LONGEST_VALUE) throw refuse(INVALID_LENGTH, `at most ${LONGEST_VALUE} fit`);
    if (NUMBER_TYPES.includes(type) && data.length !== initial.length) {
      throw refuse(INVALID_LENGTH, `${type} has ${initial.length}`);
    }
    let payload: unknown;
    try {
      payload = valueDecoder(characteristic)(Buffer.from(data));
    } catch (error) {
      throw refuse(VALUE_NOT_ALLOWED, messageOf(error));
    }
    this.values.set(characteristic, Buffer.from(data));
    this.accessed.emit({ event: 'write', characteristic, payload: payload ?? null, data });
  }
}
