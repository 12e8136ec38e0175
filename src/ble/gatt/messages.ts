import { addressed, type Addressed } from '../../devices/model/addressed';
import type { DeviceRecord } from '../../devices/model/device';
import type { Command } from './commands/command';
import type { Answer, LeaveReason, ValuesEvent } from './model/events';
import type { Readings } from './model/steps';

export interface GattMessage extends Addressed {
  readonly event: ValuesEvent['event'] | 'connected' | 'disconnected';
  readonly payload: Readings;
  readonly timestamp: number;
  readonly format: string | null;
  readonly service?: string;
  readonly characteristic?: string;
}

export interface Response extends Omit<GattMessage, 'event' | 'payload'> {
  readonly event: 'response';
  readonly action: Command['action'];
  readonly payload: unknown;
}

export function valuesMessage(record: DeviceRecord, format: string, values: ValuesEvent): GattMessage {
  const { event, payload, timestamp, source } = values;
  const origin = source && { service: source.serviceUuid, characteristic: source.uuid };
  return { ...addressed(record), event, payload: { ...payload }, timestamp, format, ...origin };
}

/** It names no service, which would narrow the next command if the message went on to become one. */
export function responseMessage(
  record: DeviceRecord,
  action: Command['action'],
  { payload, source }: Answer,
  timestamp: number,
): Response {
  return {
    ...addressed(record),
    event: 'response',
    action,
    payload,
    timestamp,
    format: null,
    ...(source && { characteristic: source.uuid }),
  };
}

/** `connected`, or with a reason `disconnected`. */
export function linkMessage(record: DeviceRecord, timestamp: number, reason?: LeaveReason): GattMessage {
  const common = { ...addressed(record), timestamp, format: null };
  return reason === undefined
    ? { ...common, event: 'connected', payload: { connected: true } }
    : { ...common, event: 'disconnected', payload: { connected: false, reason } };
}
