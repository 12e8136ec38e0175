import { existsSync } from 'node:fs';
import { EdgeError, messageOf } from '../../base/errors';
import { Signal } from '../../base/signal';
import { sleep } from '../../base/waiting';
import type { Stored } from '../model/message';
import { Outbox, type Loss, type OutboxOptions } from '../outbox/outbox';
import { foldersOf } from './orphans';

// The outbox behind the message cannot empty meanwhile, and on a full disk that is the only way to make room.
const WRITE_ATTEMPTS = 12;
const WRITE_AGAIN_MS = 5000;

function droppedError(count: number, cause: string): EdgeError {
  const message = `${count} messages that could not be sent were dropped: ${cause}. See the uplink's queue.`;
  return new EdgeError('OUTBOX_DROPPED', message, 'set-aside dropped');
}

/** The messages that could not be sent, in an outbox of their own that only the user empties. */
export class SetAside {
  readonly changed = new Signal();
  readonly dropped = new Signal<Loss>();
  private store: Outbox | undefined;
  private readonly closing = new AbortController();

  /** @param options Those of the uplink's outbox, so that a whole backlog fits. */
  constructor(private readonly options: OutboxOptions) {
    if (existsSync(foldersOf(options.folder).setAside)) this.open();
  }

  /** There is none until a message has been set aside. */
  get outbox(): Outbox | undefined {
    return this.store;
  }

  get count(): number {
    return this.store ? this.store.end - this.store.head : 0;
  }

  /** Resolves once they are on disk, or have been counted as dropped. Rejects if it is closed before that. */
  async keep(messages: readonly Stored[], { code, message: reason }: EdgeError): Promise<void> {
    const setAside = { code, reason, at: this.options.clock.now() };
    await Promise.all(messages.map((one) => this.insist({ ...one, notes: { ...one.notes, setAside } })));
  }

  /** For a message that already says why it was set aside. Resolves once it is on disk. */
  add(message: Stored): Promise<unknown> {
    this.closing.signal.throwIfAborted();
    const store = this.store ?? this.open();
    const added = store.add({ ...message, notes: { ...message.notes, id: message.id } });
    store.hurry();
    return added;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.store?.close();
  }

  private async insist(message: Stored): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.add(message);
        return;
      } catch (error) {
        this.closing.signal.throwIfAborted();
        if (attempt === WRITE_ATTEMPTS) {
          this.dropped.emit({
            count: 1,
            error: droppedError(1, `they could not be set aside (${messageOf(error)})`),
          });
          return;
        }
        await sleep(this.options.clock, WRITE_AGAIN_MS, this.closing.signal);
      }
    }
  }

  private open(): Outbox {
    const { clock, maxBytes } = this.options;
    const folder = foldersOf(this.options.folder).setAside;
    const store = (this.store = new Outbox({ clock, folder, maxBytes, whenFull: 'drop-oldest' }));
    store.changed.listen(() => this.changed.emit());
    store.dropped.listen(({ count, error }) => {
      const cause = 'those set aside have filled maxQueueMb or the disk, and these were the oldest';
      this.dropped.emit({
        count,
        error: error.code === 'OUTBOX_DROPPED' ? droppedError(count, cause) : error,
      });
    });
    return store;
  }
}
