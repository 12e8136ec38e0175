import type { MqttClient } from 'mqtt';
import type { Publication } from '../dialect';
import { measurePacket, writePacket, type Packet } from './publish-packet';

const FIRST_FAILURE = 0x80;
const MAX_PACKET_BYTES = 2 ** 28;

type OnAnswer = (error?: Error) => void;

/**
 * Writes the QoS 1 publications of one turn as one buffer. MQTT.js would write each in six pieces or more, and copy
 * it into a store that we never read, which makes the heap grow by over 100 MB while a backlog drains.
 */
export class BulkPublisher {
  private waiting: { readonly packet: Packet; readonly id: number }[] = [];
  private bytes = 0;
  // Oldest first, as the answers come. A Map that churns this fast keeps what has left it until a full collection.
  private readonly unanswered: { readonly id: number; readonly onAnswer: OnAnswer }[] = [];

  /** @param reasons The names of MQTT 5's reason codes. */
  constructor(
    private readonly client: MqttClient,
    private readonly reasons: Readonly<Record<number, string>>,
  ) {
    // The client itself passes over the answer to an id that it has not sent.
    client.on('packetreceive', (packet) => {
      if (packet.cmd === 'puback') this.answer(packet.messageId, packet.reasonCode);
    });
  }

  /** Tells whether it took the publication. If not, all before it have been written, and the client can send it. */
  offer(publication: Publication, onAnswer: OnAnswer): boolean {
    const { client } = this;
    const packet = measurePacket(publication, client.options.protocolVersion === 5);
    const id = this.isOrdinary(packet) ? client.messageIdProvider.allocate() : null;
    if (id === null) {
      this.flush();
      return false;
    }
    this.unanswered.push({ id, onAnswer });
    this.bytes += packet.size;
    if (this.waiting.push({ packet, id }) === 1) queueMicrotask(() => this.flush());
    return true;
  }

  /** What goes beyond the limits that a broker has announced is left to the client, which says why it refuses. */
  private isOrdinary({ size, publication: { options } }: Packet): boolean {
    const { connected, disconnecting, serverProperties: limits } = this.client;
    if (options.qos !== 1 || !connected || disconnecting || limits?.maximumQoS === 0) return false;
    if (options.retain && limits?.retainAvailable === false) return false;
    return size <= Math.min(limits?.maximumPacketSize ?? Infinity, MAX_PACKET_BYTES);
  }

  private answer(messageId: number | undefined, code = 0): void {
    const { unanswered } = this;
    const index = unanswered.findIndex(({ id }) => id === messageId);
    if (index < 0) return;
    const answered = index === 0 ? unanswered.shift() : unanswered.splice(index, 1)[0];
    if (code < FIRST_FAILURE) answered?.onAnswer();
    else
      answered?.onAnswer(Object.assign(new Error(`Publish error: ${this.reasons[code] ?? code}`), { code }));
  }

  private flush(): void {
    if (this.waiting.length === 0) return;
    const bytes = Buffer.allocUnsafe(this.bytes);
    let at = 0;
    for (const { packet, id } of this.waiting) at = writePacket(bytes, at, packet, id);
    [this.waiting, this.bytes] = [[], 0];
    if (this.client.stream.writable) this.client.stream.write(bytes);
  }
}
