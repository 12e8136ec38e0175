// Changes of a gateway's health, as flows are told of them.
import type { Clock, Stop } from '../base/clock';
import type { Health } from '../devices/model/health-types';
import { headlineOf } from './wording';

const LOOK_EVERY_MS = 1000;

/** Counts and causes come and go during one outage, and are no news. */
function failingParts({ parts }: Health): string {
  return parts
    .flatMap(({ ok, kind, id }) => (ok ? [] : `${kind} ${id}`))
    .sort()
    .join();
}

function textOf({ ok, parts }: Health): string {
  if (ok) return 'The gateway works again.';
  return parts.flatMap((part) => (part.ok ? [] : `${headlineOf(part)} ${part.cure ?? ''}`)).join('\n');
}

/** A change is told once it has lasted for `settleMs`, so that a deploy or a reconnection wakes nobody. */
export function watchHealth(
  read: () => Health,
  clock: Clock,
  settleMs: number,
  send: (message: Record<string, unknown>) => void,
): Stop {
  let told = '';
  let differsSince: number | undefined;
  let worksSince: number | undefined;
  return clock.every(LOOK_EVERY_MS, () => {
    const health = read();
    const failing = failingParts(health);
    const now = clock.elapsed();
    differsSince = failing === told ? undefined : (differsSince ?? now);
    worksSince = health.ok ? (worksSince ?? now) : undefined;
    if (differsSince === undefined || now - (worksSince ?? differsSince) < settleMs) return;
    [told, differsSince] = [failing, undefined];
    const event = health.ok ? 'healthy' : 'unhealthy';
    send({ event, topic: 'health', timestamp: clock.now(), text: textOf(health), payload: health });
  });
}
