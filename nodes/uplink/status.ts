import type { Uplink } from '../../src/cloud/uplink';
import { waiting, working, type Status } from '../shared/status';

/** The connection, the backlog and any losses, for the nodes that use an uplink. */
export function uplinkStatus({ outbox, link, backlog, losses }: Uplink): Status {
  const counts =
    (backlog > 0 ? `, ${backlog} queued` : '') +
    (losses.refused > 0 ? `, ${losses.refused} refused` : '') +
    (losses.rejected > 0 ? `, ${losses.rejected} rejected` : '');
  const state = outbox.state.kind === 'fault' ? outbox.state : link.state;
  if (state.kind === 'fault') return { fill: 'red', shape: 'ring', text: state.error.status + counts };
  if (outbox.state.kind === 'opening') return waiting(`opening outbox${counts}`);
  return state.kind === 'online' ? working(`connected${counts}`) : waiting(`connecting${counts}`);
}
