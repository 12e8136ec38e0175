import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Stop } from '../../src/base/clock';
import type { Uplink } from '../../src/cloud/uplink';
import type { NodeContext } from '../shared/context';
import { defineNode } from '../shared/define';
import { uplinkService } from '../uplink/service';
import { linkStatus, uplinkStatus } from '../uplink/status';
import { SENDERS } from './senders';
import { settings } from './settings';

// The counts change with every message.
const STATUS_DELAY_MS = 100;
// A full outbox drops some for every new message.
const DROPS_TOLD_EVERY_MS = 60_000;

/** Tells Catch of messages that were accepted and then lost. */
function reportLosses(context: NodeContext, uplink: Uplink): void {
  context.onClose(
    uplink.rejected.listen(({ error, message: { topic, body, content, notes } }) => {
      if (notes?.source !== context.node.id) return;
      context.report(error, { topic, payload: content === 'bytes' ? Buffer.from(body) : body.toString() });
    }),
  );
  let toldAt = -Infinity;
  context.onClose(
    uplink.lost.listen(({ error, wereAccepted }) => {
      if (!wereAccepted || context.clock.elapsed() - toldAt < DROPS_TOLD_EVERY_MS) return;
      toldAt = context.clock.elapsed();
      context.report(error, { dropped: uplink.losses.dropped });
    }),
  );
}

export default defineNode('edge-cloud-out', {
  settings,
  start(context, wanted) {
    const { clock } = context;
    const uplink = context.use(uplinkService, wanted.uplink);
    const { send, outbox } = SENDERS[wanted.kind](context, uplink, wanted);
    context.onInput(send);
    if (outbox) reportLosses(context, uplink);

    let cancelStatus: Stop | undefined;
    const showStatus = (): void => {
      cancelStatus = undefined;
      context.status(outbox ? uplinkStatus(uplink, outbox) : linkStatus(uplink.link));
    };
    showStatus();
    context.onClose(() => cancelStatus?.());
    context.onClose(uplink.changed.listen(() => (cancelStatus ??= clock.after(STATUS_DELAY_MS, showStatus))));
    // Node-RED delivers a message one turn after it was sent, so some may still be on their way here.
    context.onClose(() => nextTurn());
  },
});
