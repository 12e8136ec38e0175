import { EdgeError } from '../base/errors';
import type { DeviceStatus } from './device';
import { checkId } from './edits';
import type { Registry } from './registry';
import { isObject, parseSighting } from './sighting';

const MAX_HELD = 10_000;

type Message = Record<string, unknown>;

/** Sorts messages by their device's status. Whatever is not known to be approved counts as pending. */
export class Gate {
  private held: (() => void)[] | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly deliver: (message: Message, status: DeviceStatus) => void,
  ) {
    if (registry.state.state !== 'opening') return;
    this.held = [];
    void registry.settled.then(() => this.release());
  }

  /** Returns a promise only for a message that has to wait for the store's first opening. */
  receive(message: Message, givenId: unknown): Promise<void> | undefined {
    const id = checkId(givenId);
    const { held } = this;
    if (!held) {
      this.sort(message, id);
      return undefined;
    }
    if (held.length >= MAX_HELD) {
      const text = `${MAX_HELD} messages are waiting for the device list to open, so this one was refused. Start the source later.`;
      throw new EdgeError('GATE_FULL', text, 'too many waiting');
    }
    return new Promise((resolve, reject) => {
      held.push(() => {
        try {
          this.sort(message, id);
          resolve();
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
        }
      });
    });
  }

  private release(): void {
    for (const sort of this.held ?? []) sort();
    this.held = undefined;
  }

  private sort(message: Message, id: string): void {
    const record = this.registry.sight(id, parseSighting(message.device, message.discovery, message.payload));
    const status = record?.status ?? 'pending';
    const device = isObject(message.device) ? message.device : undefined;
    if ('discovery' in message) delete message.discovery;
    message.device = {
      ...device,
      id: record?.id ?? id,
      name: device?.name ?? record?.name ?? null,
      alias: record?.alias ?? null,
      tags: record ? [...record.tags] : [],
    };
    if (status !== 'approved') message.approval = status;
    else if ('approval' in message) delete message.approval;
    this.deliver(message, status);
  }
}
