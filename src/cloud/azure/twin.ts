import { isDeepStrictEqual } from 'node:util';
import type { Clock, Stop } from '../../base/clock';
import { EdgeError, toEdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import { Backoff, sleep } from '../../base/waiting';
import { isObject, type Fields } from '../../base/values';
import { parseJson } from '../model/json';
import type { Connection } from '../mqtt/connection';
import type { Link } from '../mqtt/link';
import type { Subscriptions } from '../mqtt/subscriptions';
import { sendRequest, isTransient } from './request';
import { applyPatch, checkPatch } from './twin-rules';

/** Both sections hold their `$version`. They are shared, so a listener must not change them. */
export type TwinListener = (desired: Fields, reported: Fields) => void;

export interface TwinOptions {
  readonly link: Link;
  readonly subscriptions: Subscriptions;
  readonly clock: Clock;
  readonly closing: AbortSignal;
  readonly onFault: (error: EdgeError) => void;
}

interface Document {
  readonly desired: Fields;
  readonly reported: Fields;
}

const versionOf = (section: Fields): number => Number(section.$version ?? 0);

function refusal(status: number): EdgeError {
  if (isTransient(status)) {
    const message = `The hub cannot serve the twin now (status ${status}). If this goes on, check its throttling.`;
    return new EdgeError('HUB_BUSY', message);
  }
  const message = `The hub refused a request to the twin (status ${status}). Check that the reported properties stay within 32 KB.`;
  return new EdgeError('TWIN_REFUSED', message);
}

/** The device's twin. Nothing is subscribed to until it is used, since a hub of the Basic tier has none. */
export class Twin {
  private readonly updated = new Signal<Document>();
  private known: Document | undefined;
  private answers: { readonly connection: Connection; readonly ready: Promise<void> } | undefined;
  private unsubscribe: Stop | undefined;
  private isStale = false;
  private isFetching = false;

  constructor(private readonly options: TwinOptions) {
    options.link.changed.listen(() => (this.known = undefined));
  }

  /** Gives the whole twin at first, after each connect, and after each change of its desired properties. */
  listen(listener: TwinListener): Stop {
    const stop = this.updated.listen(({ desired, reported }) => listener(desired, reported));
    this.known = undefined;
    if (this.unsubscribe) void this.refresh();
    this.unsubscribe ??= this.options.subscriptions.add({
      filter: '$iothub/twin/PATCH/properties/desired/#',
      qos: 0,
      receive: ({ body }) => this.patch(parseJson(body)),
      answered: (refused) => (refused ? this.options.onFault(refused) : void this.refresh()),
    });
    return () => {
      stop();
      if (this.updated.listenerCount > 0) return;
      this.unsubscribe?.();
      this.unsubscribe = undefined;
    };
  }

  /** One attempt. `INVALID_TWIN` and `TWIN_REFUSED` are final; after any other error another may succeed. */
  async report(patch: unknown): Promise<void> {
    checkPatch(patch);
    await this.request('PATCH/properties/reported', JSON.stringify(patch));
  }

  private patch(patch: unknown): void {
    const { known } = this;
    if (known && isObject(patch)) {
      if (versionOf(patch) <= versionOf(known.desired)) return;
      // After a gap only the whole twin is right.
      if (versionOf(patch) === versionOf(known.desired) + 1)
        this.accept({ ...known, desired: applyPatch(known.desired, patch) });
    }
    // A replacement looks like a patch, but does not name what it removes.
    void this.refresh();
  }

  private accept(twin: Document): void {
    const { known } = this;
    if (known && versionOf(twin.desired) < versionOf(known.desired)) return;
    this.known = twin;
    if (!isDeepStrictEqual(twin.desired, known?.desired)) this.updated.emit(twin);
  }

  private get isDue(): boolean {
    const { link, closing } = this.options;
    return this.isStale && link.online !== undefined && this.updated.listenerCount > 0 && !closing.aborted;
  }

  private async refresh(): Promise<void> {
    this.isStale = true;
    if (this.isFetching) return;
    this.isFetching = true;
    const { clock, closing, onFault } = this.options;
    const backoff = new Backoff(1000, 300_000);
    while (this.isDue) {
      this.isStale = false;
      try {
        this.accept(await this.fetch());
      } catch (thrown) {
        const error = toEdgeError(thrown);
        // The link reports its own faults, and the next connection asks again.
        if (error.code.startsWith('BROKER_')) continue;
        this.isStale = true;
        onFault(error);
        await sleep(clock, backoff.next(), closing);
      }
    }
    this.isFetching = false;
  }

  private async fetch(): Promise<Document> {
    // One space is what the official client sends.
    const twin = await this.request('GET', ' ');
    if (isObject(twin) && isObject(twin.desired))
      return { desired: twin.desired, reported: isObject(twin.reported) ? twin.reported : {} };
    throw new EdgeError(
      'TWIN_UNREADABLE',
      'The answer from the hub is no twin. Check the address of the hub.',
    );
  }

  private async request(operation: string, body: string): Promise<unknown> {
    const { link, clock } = this.options;
    const connection = link.online;
    if (!connection) throw offline();
    if (this.answers?.connection !== connection)
      this.answers = { connection, ready: connection.subscribe('$iothub/twin/res/#', 0) };
    await this.answers.ready;
    const topicFor = (requestId: string): string => `$iothub/twin/${operation}/?$rid=${requestId}`;
    const answer = await sendRequest(connection, clock, { topicFor, body, qos: 0 });
    if (answer.status >= 300) throw refusal(answer.status);
    return answer.body;
  }
}

export function offline(): EdgeError {
  return new EdgeError('HUB_OFFLINE', 'The hub is not connected. Try again once it is.', 'not connected');
}
