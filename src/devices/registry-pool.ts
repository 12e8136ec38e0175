import { isDeepStrictEqual } from 'node:util';
import { BoundedMap } from '../base/bounded-map';
import type { Registry, RegistrySettings } from './registry';
import type { Baseline } from './store/clock-correction';
import type { LatestValues } from './store/latest-values';

const CLOSED_KEPT = 8;

interface Entry {
  readonly registry: Registry;
  readonly users: Set<{ readonly settings: RegistrySettings }>;
}

/**
 * One registry for each store, however many nodes name it: importing an example twice makes two such nodes. The
 * settings are those of the latest node that is still there.
 */
export class RegistryPool {
  private readonly open = new Map<string, Entry>();
  /** A deploy closes a registry and opens another, which goes on with the last readings and the times to correct. */
  private readonly closed = new BoundedMap<string, { latest: LatestValues; baseline?: Baseline }>(
    CLOSED_KEPT,
  );

  acquire(
    folder: string,
    settings: RegistrySettings,
    create: () => Registry,
  ): { registry: Registry; overrides: boolean; release: () => Promise<void> } {
    const entry: Entry = this.open.get(folder) ?? { registry: create(), users: new Set() };
    const { registry, users } = entry;
    const user = { settings };
    this.open.set(folder, entry);
    users.add(user);
    const earlier = this.closed.get(folder);
    if (earlier) {
      registry.latest.takeOver(earlier.latest);
      registry.correction.takeOver(earlier.baseline);
    }
    this.closed.delete(folder);
    const overrides = !isDeepStrictEqual(registry.settings, settings);
    if (overrides) registry.settings = settings;
    const release = async (): Promise<void> => {
      users.delete(user);
      const latest = [...users].at(-1);
      if (latest) {
        registry.settings = latest.settings;
        return;
      }
      this.open.delete(folder);
      this.closed.set(folder, { latest: registry.latest, baseline: registry.correction.baseline });
      await registry.close();
    };
    return { registry, overrides, release };
  }
}
