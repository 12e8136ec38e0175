import type { Stop } from '../../base/clock';
import { toEdgeError, type EdgeError } from '../../base/errors';
import type { Subscriber } from '../mqtt/subscriptions';
import { Methods } from './methods';
import { decodeBag } from './property-bag';
import { Twin, type TwinListener, type TwinOptions } from './twin';

export interface HubOptions extends TwinOptions {
  /** The filter for messages to this device, or to this module's inputs. */
  readonly inbox: () => string;
}

export interface HubMessage {
  readonly body: Buffer;
  /** The module input that it was routed to. */
  readonly input: string | undefined;
  /** Those of the hub start with `$.`. */
  readonly properties: ReadonlyMap<string, string | null>;
}

export type MethodHandler = (payload: unknown) => Promise<{ status: number; payload: unknown }>;

/** All that IoT Hub offers besides telemetry. */
export class Hub {
  readonly methods: Methods;
  private readonly twin: Twin;

  constructor(private readonly options: HubOptions) {
    const { subscriptions, link, inbox } = options;
    this.methods = new Methods(options);
    this.twin = new Twin(options);
    // The hub remembers the subscription of a flow that is gone. Its messages are left to wait there.
    subscriptions.unclaimed.listen(({ decline }) => {
      decline();
      link.online?.unsubscribe(inbox());
    });
  }

  onMessage(listener: (message: HubMessage) => void, answered?: Subscriber['answered']): Stop {
    const { subscriptions, inbox } = this.options;
    return subscriptions.add({
      get filter() {
        return inbox();
      },
      qos: 1,
      answered,
      receive({ topic, body }) {
        const rest = topic.slice(inbox().length - 1);
        const input = inbox().endsWith('/inputs/#') ? rest.split('/')[0] : undefined;
        const bag = input === undefined ? rest : rest.slice(input.length + 1);
        listener({ body, input, properties: decodeBag(bag) });
      },
    });
  }

  /** Gives the whole twin at first, after each connect, and after each change of its desired properties. */
  onTwin(listener: TwinListener): Stop {
    return this.twin.listen(listener);
  }

  /** One attempt, which fails with `HUB_OFFLINE` without a connection. `Reports` keeps trying. */
  report(patch: unknown): Promise<void> {
    return this.twin.report(patch);
  }

  /** A handler that fails is answered with 500 and its error. */
  onMethod(name: string, handler: MethodHandler): Stop {
    const answer = async (id: string, given: unknown): Promise<void> => {
      try {
        const { status, payload } = await handler(given);
        await this.methods.reply(id, status, JSON.stringify(payload ?? null));
      } catch (thrown) {
        const { code, message }: EdgeError = toEdgeError(thrown);
        await this.methods
          .reply(id, 500, JSON.stringify({ error: { code, message } }))
          .catch(() => undefined);
      }
    };
    return this.methods.listen({ name, receive: ({ id, payload }) => void answer(id, payload) });
  }
}
