import { EdgeError } from '../../src/base/errors';
import { durationOf } from '../../src/cloud/model/snapshot';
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
export function uplinkStatus(uplink: Uplink, outbox: Outbox): Status {
  const { fault, backlog, setAside, losses } = uplink.snapshot();
  const isReports = outbox !== uplink.outbox;
  const status =
    fault && !isReports
      ? failed(new EdgeError(fault.code, fault.message, fault.status))
      : standing(outbox, uplink.link);
  const counted = (count: number, name: string): string | false => count > 0 && `${count} ${name}`;
  const { secondsLeft } = backlog;
  const parts = [
    status.text,
    counted(outbox.end - outbox.head, 'queued'),
    !isReports && secondsLeft !== null && secondsLeft > 1 && `${durationOf(secondsLeft)} left`,
    counted(losses.refused, 'refused'),
    counted(losses.dropped, 'dropped'),
    isReports ? counted(losses.rejected, 'rejected') : counted(setAside, 'set aside'),
  ];
  return { ...status, text: parts.filter(Boolean).join(', ') };
}
