import { EdgeError } from '../../base/errors';
import type { Diagnosis } from '../model/dialect';

const HANG_UPS_FOR_QUOTA = 5;
const FIRST_QUOTA_PAUSE_MS = 60_000;
const LONGEST_PAUSE_MS = 15 * 60_000;
const DAY_MS = 86_400_000;
const AFTER_MIDNIGHT_MS = 30_000;

const CURES = new Map([
  [
    'BROKER_CREDENTIALS',
    "refused the login. Check this computer's clock, the key or certificate, and that the device is enabled",
  ],
  [
    'BROKER_CLOSED',
    "closed the connection. If this goes on, check the hub's daily quota, and that nothing else signs in as this device",
  ],
  [
    'BROKER_UNREACHABLE',
    'cannot be reached. Check the network; where a firewall bars port 8883, choose WebSockets in the uplink',
  ],
]);

/** A hub never says why it hangs up. One that does so at every message has most likely spent its daily quota. */
export function diagnoseDisconnect(error: EdgeError, hangUps: number, label: string, now: number): Diagnosis {
  if (hangUps >= HANG_UPS_FOR_QUOTA) {
    const message =
      `The hub at ${label} hangs up at every message, as it does once its daily quota is spent. That starts anew ` +
      'at midnight UTC; send less, turn on batching, or add units to the hub. With a Basic hub, also remove ' +
      'the nodes for messages, methods and the twin, which it lacks. Messages wait on disk.';
    const grownMs = FIRST_QUOTA_PAUSE_MS * 2 ** (hangUps - HANG_UPS_FOR_QUOTA);
    const pauseMs = Math.min(grownMs, LONGEST_PAUSE_MS, DAY_MS - (now % DAY_MS) + AFTER_MIDNIGHT_MS);
    return { error: new EdgeError('HUB_QUOTA', message, 'quota spent?'), pauseMs };
  }
  const cure = CURES.get(error.code);
  if (cure === undefined) return { error };
  return {
    error: new EdgeError(error.code, `The hub at ${label} ${cure}. Messages wait on disk.`, error.status),
  };
}
