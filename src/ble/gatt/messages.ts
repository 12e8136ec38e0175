import type { DeviceRecord } from '../../devices/device';
import type { LeaveReason, ValuesEvent } from './events';
import type { Readings } from './steps';

export interface Addressed {
  readonly topic: string;
  readonly device: Pick<DeviceRecord, 'id' | 'name' | 'alias' | 'tags'>;
}

export interface GattMessage extends Addressed {
  readonly event: ValuesEvent['event'] | 'connected' | 'disconnected';
  readonly payload: Readings;
  readonly timestamp: number;
  readonly format: string | null;
  readonly service?: string;
  readonly characteristic?: string;
}

export function addressed({ id, name, alias, tags }: DeviceRecord): Addressed {
  return { topic: id, device: { id, name, alias, tags: [...tags] } };
}

export function valuesMessage(record: DeviceRecord, format: string, values: ValuesEvent): GattMessage {
  const { event, payload, timestamp, source } = values;
  const origin = source && { service: source.serviceUuid, characteristic: source.uuid };
  return { ...addressed(record), event, payload: { ...payload }, timestamp, format, ...origin };
}

/** `connected`, or with a reason `disconnected`. */
export function linkMessage(record: DeviceRecord, timestamp: number, reason?: LeaveReason): GattMessage {
  const common = { ...addressed(record), timestamp, format: null };
  return reason === undefined
    ? { ...common, event: 'connected', payload: { connected: true } }
    : { ...common, event: 'disconnected', payload: { connected: false, reason } };
}
