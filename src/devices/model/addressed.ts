import type { DeviceRecord } from './device';

/** The properties by which a message names its device. */
export interface Addressed {
  readonly topic: string;
  readonly device: Pick<DeviceRecord, 'id' | 'name' | 'alias' | 'tags'> & { readonly label: string };
}

/** What to call a device in a chart or a notice. Never blank. */
export function labelOf({ id, name, alias }: Pick<DeviceRecord, 'id' | 'name' | 'alias'>): string {
  if (alias) return alias;
  return name?.trim() ? name : id;
}

export function addressed(record: DeviceRecord): Addressed {
  const { id, name, alias, tags } = record;
  return { topic: id, device: { id, name, alias, label: labelOf(record), tags: [...tags] } };
}
