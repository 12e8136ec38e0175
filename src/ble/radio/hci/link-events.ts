// The events that start and end a link: Bluetooth Core Specification, volume 4, part E, 7.7.5, 7.7.65.1 and 7.7.65.10.
import { readAddress } from '../../address';
import type { Peer } from '../peer';
import { EVENT, PACKET } from './commands';

const LEGACY = { subevent: 0x01, length: 22 };
const ENHANCED = { subevent: 0x0a, length: 34 };
/** Where the enhanced form has two more addresses. */
const PRIVATE_ADDRESSES = { start: 15, end: 27 };
const CENTRAL = 0;

/** The end of a connection attempt, ours or another's. */
export interface ConnectionEvent {
  readonly status: number;
  readonly handle: number;
  /** This controller's role. */
  readonly central: boolean;
  readonly peer: Peer;
  /** In the legacy form, which is the only one that bleno knows. */
  readonly packet: Buffer;
}

/** Takes any event, with its H4 type byte. */
export function parseConnection(event: Buffer): ConnectionEvent | undefined {
  const form = event[3] === ENHANCED.subevent ? ENHANCED : LEGACY;
  if (event[1] !== EVENT.le || event[3] !== form.subevent || event.length < form.length) return undefined;
  const timing = form === ENHANCED ? PRIVATE_ADDRESSES.end : PRIVATE_ADDRESSES.start;
  return {
    status: event.readUInt8(4),
    handle: event.readUInt16LE(5),
    central: event[7] === CENTRAL,
    peer: { address: readAddress(event, 9), addressType: event.readUInt8(8) & 1 ? 'random' : 'public' },
    packet: Buffer.concat([
      Buffer.of(PACKET.event, EVENT.le, LEGACY.length - 3, LEGACY.subevent),
      event.subarray(4, PRIVATE_ADDRESSES.start),
      event.subarray(timing, form.length),
    ]),
  };
}

export function parseDisconnection(event: Buffer): { handle: number; reason: number } | undefined {
  if (event[1] !== EVENT.disconnected || event.length < 7 || event[3] !== 0) return undefined;
  return { handle: event.readUInt16LE(4), reason: event.readUInt8(6) };
}
