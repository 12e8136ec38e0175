import type { Registry } from '../../src/devices/registry';
import type { NodeContext } from '../shared/context';
import { failed, waiting, working, type Status } from '../shared/status';

function statusOf({ state, counts, join }: Registry): Status {
  if (state.state === 'failed') return failed(state.error);
  if (state.state !== 'open') return waiting('opening device list');
  const text = `${counts.approved} approved, ${counts.pending} pending, ${counts.denied} denied`;
  if (state.problem) return failed(state.problem);
  if (join.isOpen) return waiting(`joining open: ${text}`);
  return counts.approved > 0 ? working(text) : waiting(text);
}

/** Keeps the state of a device list under a node that uses it. */
export function showRegistryStatus(context: NodeContext, registry: Registry): void {
  let isDue = false;
  const show = (): void => {
    isDue = false;
    context.status(statusOf(registry));
  };
  // A flood changes the counts with every advert; once for each batch of them is enough.
  const showSoon = (): void => {
    if (!isDue) queueMicrotask(show);
    isDue = true;
  };
  for (const signal of [registry.changed, registry.stateChanged, registry.join.changed])
    context.onClose(signal.listen(showSoon));
  show();
}
