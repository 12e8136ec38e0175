import type { Registry } from './registry';

/** One registry for each store, however many nodes name it: importing an example twice makes two such nodes. */
export class RegistryPool {
  private readonly open = new Map<string, { registry: Registry; users: number }>();

  acquire(folder: string, create: () => Registry): { registry: Registry; release: () => Promise<void> } {
    const entry = this.open.get(folder) ?? { registry: create(), users: 0 };
    this.open.set(folder, entry);
    entry.users += 1;
    const release = async (): Promise<void> => {
      if (--entry.users > 0) return;
      this.open.delete(folder);
      await entry.registry.close();
    };
    return { registry: entry.registry, release };
  }
}
