import { toEdgeError, type EdgeError } from '../../base/errors';
import { Backoff, sleep } from '../../base/waiting';
import { parseJson } from '../model/json';
import type { Outgoing, Rejection, Stored } from '../model/message';
import type { Link } from '../mqtt/link';
import { Outbox, type OutboxOptions } from '../outbox/outbox';
import type { Hub } from './hub';
import { checkPatch } from './twin-rules';

const FINAL = new Set(['INVALID_TWIN', 'TWIN_REFUSED']);
// A hub takes 50 updates a second from all its devices together.
const GAP_MS = 100;

export interface ReportsOptions extends OutboxOptions {
  readonly hub: Hub;
  readonly link: Link;
  readonly onFault: (error: EdgeError) => void;
  readonly onRejected: (rejection: Rejection) => void;
}

/** Reported properties wait in an outbox of their own, so that a throttled twin holds up no telemetry. */
export class Reports {
  readonly outbox: Outbox;
  private readonly closing = new AbortController();
  private isSending = false;

  constructor(private readonly options: ReportsOptions) {
    this.outbox = new Outbox(options);
    for (const part of [this.outbox, options.link]) part.changed.listen(() => void this.send());
  }

  /** Resolves once the patch is on disk. Throws at once for one that the hub would refuse. */
  add(message: Outgoing): Promise<void> {
    checkPatch(parseJson(Buffer.from(message.body)));
    const added = this.outbox.add(message);
    if (this.options.link.online) this.outbox.hurry();
    return added.then(() => undefined);
  }

  close(): Promise<void> {
    this.closing.abort();
    return this.outbox.close();
  }

  private get canSend(): boolean {
    const { state, head, end } = this.outbox;
    return state.kind === 'open' && head < end && !!this.options.link.online && !this.closing.signal.aborted;
  }

  private async send(): Promise<void> {
    if (this.isSending) return;
    this.isSending = true;
    const backoff = new Backoff(1000, 300_000);
    while (this.canSend) {
      const [message] = await this.outbox.read(this.outbox.head);
      const isDone = message !== undefined && (await this.attempt(message));
      if (isDone) backoff.reset();
      await sleep(this.options.clock, isDone ? GAP_MS : backoff.next(), this.closing.signal);
    }
    this.isSending = false;
  }

  private async attempt(message: Stored): Promise<boolean> {
    const { hub, onFault, onRejected } = this.options;
    try {
      await hub.report(parseJson(message.body));
    } catch (thrown) {
      const error = toEdgeError(thrown);
      if (!FINAL.has(error.code)) {
        if (error.code !== 'HUB_OFFLINE' && !error.code.startsWith('BROKER_')) onFault(error);
        return false;
      }
      onRejected({ message, error });
    }
    if (this.outbox.state.kind === 'open') this.outbox.release(message.sequence + 1);
    return true;
  }
}
