import type { Stop } from '../../base/clock';
import { toEdgeError, type EdgeError } from '../../base/errors';
import type { Connection } from '../mqtt/connection';
import type { Link } from '../mqtt/link';

const WINDOW = 8;

/** Brings retained topics to their latest value as soon as there is a connection. An empty value removes one. */
export class Retained {
  readonly stop: Stop;
  private readonly due = new Map<string, string>();
  private readonly sending = new Set<string>();

  constructor(
    private readonly link: Link,
    private readonly onRejected: (error: EdgeError) => void,
  ) {
    const stopListening = link.changed.listen(() => this.advance());
    this.stop = () => {
      stopListening();
      this.due.clear();
    };
  }

  get backlog(): number {
    return this.due.size;
  }

  set(topic: string, value: string): void {
    this.due.set(topic, value);
    this.advance();
  }

  private advance(): void {
    const connection = this.link.online;
    if (!connection) return;
    for (const [topic, value] of this.due) {
      if (this.sending.size >= WINDOW) return;
      if (!this.sending.has(topic)) void this.send(connection, topic, value);
    }
  }

  private async send(connection: Connection, topic: string, value: string): Promise<void> {
    this.sending.add(topic);
    const publication = { topic, body: Buffer.from(value), options: { qos: 1, retain: true } } as const;
    const fault = await connection.deliver(publication).then(() => undefined, toEdgeError);
    this.sending.delete(topic);
    // The link has yet to notice that the connection has ended; the next one takes over.
    if (fault && fault.code !== 'MESSAGE_REJECTED') return;
    if (fault) this.onRejected(fault);
    if (this.due.get(topic) === value) this.due.delete(topic);
    this.advance();
  }
}
