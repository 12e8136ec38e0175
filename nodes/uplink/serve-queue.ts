import type { NodeAPI } from 'node-red';
import { orphanFolder } from '../../src/cloud/queue/orphans';
import { Queue } from '../../src/cloud/queue-admin';
import type { Uplink } from '../../src/cloud/uplink';
import type { NodeContext } from '../shared/context';
import { runningNodes } from '../shared/running-nodes';
import type { Served } from './queue-routes';
import { uplinkService } from './service';

// By then every uplink of the flows has started, also those in subflows.
const NAME_ORPHANS_AFTER_MS = 1000;

/** What all uplink nodes share across deploys. */
export interface Queues {
  readonly served: Map<string, Served>;
  readonly namedOrphans: Set<string>;
}

/** One in a subflow runs under an id of its own, and a disabled one does not run. */
function uplinkIds(red: NodeAPI): string[] {
  const nodes: { id: string; type: string }[] = runningNodes();
  red.nodes.eachNode((node) => void nodes.push(node));
  return nodes.filter(({ type }) => type === uplinkService.type).map(({ id }) => id);
}

/** Offers the uplink's queue to the routes, and names in the log the outboxes that have lost their uplink. */
export function serveQueue(context: NodeContext, uplink: Uplink, { served, namedOrphans }: Queues): void {
  const { clock, dataRoot: root, node, red } = context;
  const queue = new Queue(uplink, { root, clock, uplinkIds: () => uplinkIds(red) });
  served.set(node.id, { queue, log: (text) => context.log(text) });

  async function nameOrphans(): Promise<void> {
    for (const orphan of await queue.orphans()) {
      if (namedOrphans.has(orphan.id)) continue;
      namedOrphans.add(orphan.id);
      context.warn(
        `${orphan.count} unsent messages wait in ${orphanFolder(root, orphan)}, whose uplink is no longer in the flows. ` +
          'To send them, open this uplink and adopt them under Queue.',
      );
    }
  }
  context.onClose(clock.after(NAME_ORPHANS_AFTER_MS, () => void nameOrphans().catch(() => undefined)));
  context.onClose(() => {
    if (served.get(node.id)?.queue === queue) served.delete(node.id);
  });
}
