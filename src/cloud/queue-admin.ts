import { isUtf8 } from 'node:buffer';
import { existsSync } from 'node:fs';
import type { Clock } from '../base/clock';
import { EdgeError } from '../base/errors';
import { quote } from '../base/text';
import { TimeCorrection } from './delivery/time-correction';
import type { Stored } from './model/message';
import type { Orphan, QueuedMessage, QueueOverview, QueuePage, QueuePart } from './model/queue-types';
import { Outbox } from './outbox/outbox';
import type { Uplink } from './uplink';
import { findOrphans, foldersOf, orphanFolder, removeOutboxes } from './queue/orphans';
import { moveMessages, pagesOf } from './queue/transfer';

const PAGE_SIZE = 20;
const PREVIEW_BYTES = 240;

export interface QueueOptions {
  /** The folder of all outboxes. */
  readonly root: string;
  readonly clock: Clock;
  /** Those in the flows, running or not. */
  readonly uplinkIds: () => string[];
}

function viewOf(message: Stored, maxBytes = Infinity): QueuedMessage {
  const { id, topic, time, body, qos, retain, notes } = message;
  const encoding = isUtf8(body) ? 'utf8' : 'base64';
  return {
    ...{ id, topic, deviceId: notes?.device ?? null, time, bytes: body.length, encoding },
    body: body.subarray(0, maxBytes).toString(encoding),
    ...{ qos, retain, properties: notes?.properties ?? {}, setAside: notes?.setAside ?? null },
  };
}

/** What a user can see of an uplink's messages, and do with them. */
export class Queue {
  private isChanging = false;

  constructor(
    private readonly uplink: Uplink,
    private readonly options: QueueOptions,
  ) {}

  async overview(): Promise<QueueOverview> {
    const orphans = await this.orphans();
    const until = { waiting: this.uplink.outbox.end, 'set-aside': this.uplink.setAside.outbox?.end ?? 0 };
    return { ...this.uplink.snapshot(), now: this.options.clock.now(), until, orphans };
  }

  orphans(): Promise<Orphan[]> {
    return findOrphans(this.options.root, this.options.uplinkIds());
  }

  /** Oldest first, from the sequence number `from` on. */
  async page(part: QueuePart, from: number): Promise<QueuePage> {
    const messages: QueuedMessage[] = [];
    for await (const page of this.pages(part, from)) {
      for (const message of page) {
        if (messages.length === PAGE_SIZE) return { messages, next: String(message.sequence) };
        messages.push(viewOf(this.uplink.revise(message), PREVIEW_BYTES));
      }
    }
    return { messages, next: null };
  }

  /** A line of JSON for each message. */
  async *export(part: QueuePart): AsyncGenerator<string> {
    for await (const page of this.pages(part, 0))
      yield page.map((message) => `${JSON.stringify(viewOf(this.uplink.revise(message)))}\n`).join('');
  }

  /** Puts what was set aside at the end of the queue. Resolves with the number of messages. */
  sendAgain(until?: number): Promise<number> {
    return this.change(async () => {
      const outbox = await this.opened('set-aside');
      if (!outbox) return 0;
      this.uplink.forgetRefusals();
      const again = { setAside: undefined, simulated: undefined };
      const add = (one: Stored): Promise<void> =>
        this.uplink.enqueue({ ...one, notes: { ...one.notes, ...again } });
      return moveMessages(outbox, add, until);
    });
  }

  discard(part: QueuePart, until = Infinity): Promise<number> {
    return this.change(async () => {
      const outbox = await this.opened(part);
      if (!outbox) return 0;
      const { head, end } = outbox;
      outbox.release(Math.min(until, end));
      return outbox.head - head;
    });
  }

  /** Takes an orphan's messages over, each into the part that it was in. */
  adopt(id: string): Promise<number> {
    return this.change(async () => {
      const { uplink } = this;
      const folder = orphanFolder(this.options.root, await this.orphan(id));
      const { waiting, setAside, reports } = foldersOf(folder);
      const times = new TimeCorrection(folder, this.options.clock, () => undefined);
      let count = 0;
      try {
        count += await this.empty(waiting, (message) => uplink.enqueue(times.settle(message)));
        count += await this.empty(setAside, (message) => uplink.setAside.add(times.settle(message)));
        count += await this.empty(reports, (message) => this.report(message));
      } finally {
        await times.close();
      }
      await removeOutboxes(folder);
      return count;
    });
  }

  discardOrphan(id: string): Promise<number> {
    return this.change(async () => {
      const orphan = await this.orphan(id);
      const folder = orphanFolder(this.options.root, orphan);
      // Opening it shows that nothing else has it open.
      await this.empty(folder, () => Promise.resolve());
      await removeOutboxes(folder);
      return orphan.count;
    });
  }

  private async report(message: Stored): Promise<void> {
    const reports = this.uplink.reports();
    if (reports) return reports.add(message);
    const cure = 'Adopt it with an uplink to Azure IoT Hub, or discard it.';
    throw new EdgeError('NEEDS_HUB', `What is left in this outbox are reports for a twin. ${cure}`);
  }

  private async orphan(id: string): Promise<Orphan> {
    const orphan = (await this.orphans()).find((each) => each.id === id);
    if (orphan) return orphan;
    throw new EdgeError(
      'ORPHAN_NOT_FOUND',
      `No outbox ${quote(id)} is without its uplink. Look at the queue again.`,
    );
  }

  private async empty(folder: string, add: (message: Stored) => Promise<unknown>): Promise<number> {
    if (!existsSync(folder)) return 0;
    const outbox = new Outbox({ folder, maxBytes: Infinity, clock: this.options.clock });
    outbox.dropped.listen(({ error }) => this.uplink.faulted.emit(error));
    try {
      await outbox.opened();
      return await moveMessages(outbox, add);
    } finally {
      await outbox.close();
    }
  }

  private async opened(part: QueuePart): Promise<Outbox | undefined> {
    const outbox = part === 'waiting' ? this.uplink.outbox : this.uplink.setAside.outbox;
    await outbox?.opened();
    return outbox;
  }

  private async *pages(part: QueuePart, from: number): AsyncGenerator<Stored[]> {
    const outbox = await this.opened(part);
    if (outbox) yield* pagesOf(outbox, from);
  }

  private async change(work: () => Promise<number>): Promise<number> {
    if (this.isChanging)
      throw new EdgeError('QUEUE_BUSY', 'The queue is being changed. Try again in a moment.');
    this.isChanging = true;
    try {
      return await work();
    } finally {
      this.isChanging = false;
    }
  }
}
