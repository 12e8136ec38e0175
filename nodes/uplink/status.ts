import type { Link } from '../../src/cloud/mqtt/link';
import type { Outbox } from '../../src/cloud/outbox/outbox';
import type { Uplink } from '../../src/cloud/uplink';
import { failed, waiting, working, type Status } from '../shared/status';

export function linkStatus({ state }: Link): Status {
  if (state.kind === 'fault') return failed(state.error);
  return state.kind === 'online' ? working('connected') : waiting('connecting');
}

function standing({ state }: Outbox, link: Link): Status {
  if (state.kind === 'fault') return failed(state.error);
  return state.kind === 'opening' && link.state.kind !== 'fault'
    ? waiting('opening outbox')
    : linkStatus(link);
}

/** The connection, the backlog of `outbox` and any losses, for the nodes that send. */
export function uplinkStatus({ link, losses }: Uplink, outbox: Outbox): Status {
  const status = standing(outbox, link);
  const counts = Object.entries({ queued: outbox.end - outbox.head, ...losses })
    .filter(([, count]) => count > 0)
    .map(([name, count]) => `, ${count} ${name}`);
  return { ...status, text: status.text + counts.join('') };
}
