import type { DeviceRecord } from './device';

/** The properties by which a message names its device. */
export interface Addressed {
  readonly topic: string;
  readonly device: Pick<DeviceRecord, 'id' | 'name' | 'alias' | 'tags'>;
}

export function addressed({ id, name, alias, tags }: DeviceRecord): Addressed {
  return { topic: id, device: { id, name, alias, tags: [...tags] } };
}
