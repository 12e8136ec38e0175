import { BoundedMap } from '../base/bounded-map';
import type { Registry } from './registry';
import type { LatestValues } from './store/latest-values';

const CLOSED_KEPT = 8;

/** One registry for each store, however many nodes name it: importing an example twice makes two such nodes. */
export class RegistryPool {
  private readonly open = new Map<string, { registry: Registry; users: number }>();
  /** A deploy closes a registry and opens another, which goes on with the last readings. */
  private readonly closed = new BoundedMap<string, LatestValues>(CLOSED_KEPT);

  acquire(folder: string, create: () => Registry): { registry: Registry; release: () => Promise<void> } {
    const entry = this.open.get(folder) ?? { registry: create(), users: 0 };
    this.open.set(folder, entry);
    entry.users += 1;
    const earlier = this.closed.get(folder);
    if (earlier) entry.registry.latest.takeOver(earlier);
    this.closed.delete(folder);
    const release = async (): Promise<void> => {
      if (--entry.users > 0) return;
      this.open.delete(folder);
      this.closed.set(folder, entry.registry.latest);
      await entry.registry.close();
    };
    return { registry: entry.registry, release };
  }
}
