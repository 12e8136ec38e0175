import type { Node, NodeAPI } from 'node-red';
import { Signal, type Listenable } from '../../src/base/signal';

interface Stopping {
  readonly type?: string;
  readonly diff?: Partial<Record<'changed' | 'removed' | 'linked' | 'rewired' | 'flowChanged', string[]>>;
}

/**
 * Fires just before Node-RED stops nodes. That is the last moment at which a message finds the next node: by the
 * time a node is told to close, its wires lead nowhere.
 */
export function watchStopping(red: NodeAPI): Listenable<Stopping> {
  const stopping = new Signal<Stopping>();
  red.events.on('flows:stopping', (event: Stopping) => stopping.emit(event));
  return stopping;
}

/** Whether the node stops, by itself or with the tab or a subflow that it is in. */
export function isStopped(node: Node & { _path?: string }, { type, diff = {} }: Stopping): boolean {
  if (type !== 'nodes' && type !== 'flows') return true;
  const { changed = [], removed = [], flowChanged = [], linked = [], rewired = [] } = diff;
  const [tab = node.z, ...within] = node._path?.split('/') ?? [];
  // A tab counts as changed when any of its nodes is, which stops no other.
  if (flowChanged.includes(tab) || removed.includes(tab)) return true;
  const stopped = [...changed, ...removed, ...(type === 'flows' ? [...linked, ...rewired] : [])];
  return [node.id, ...within].some((id) => stopped.includes(id));
}
