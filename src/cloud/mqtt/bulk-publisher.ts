import type { MqttClient } from 'mqtt';
import type { Publication } from '../model/dialect';
import { measurePacket, writePacket, type Packet } from './publish-packet';

const FIRST_FAILURE = 0x80;
const CHUNK_BYTES = 32 * 1024;
const MAX_PACKET_BYTES = 2 ** 28;

type OnAnswer = (error?: Error) => void;

/**
 * Writes the QoS 1 publications of one turn together. MQTT.js would write each in six pieces or more, and copy
 * it into a store that we never read, which makes the heap grow by over 100 MB while a backlog drains.
 */
export class BulkPublisher {
  /** The packets between `sent` and `filled` wait for the end of the turn. */
  private chunk = Buffer.alloc(0);
  private sent = 0;
  private filled = 0;
  // Oldest first, as the answers come. A Map that churns this fast keeps what has left it until a full collection.
  private readonly ids: number[] = [];
  private readonly listeners: OnAnswer[] = [];

  /** @param reasons The names of MQTT 5's reason codes. */
  constructor(
    private readonly client: MqttClient,
    private readonly reasons: Readonly<Record<number, string>>,
  ) {
    // The client itself passes over the answer to an id that it has not sent. Few get this far: see `InboundFilter`.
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
    this.ids.push(id);
    this.listeners.push(onAnswer);
    if (this.filled + packet.size > this.chunk.length) {
      this.flush();
      [this.chunk, this.sent, this.filled] = [Buffer.allocUnsafe(Math.max(packet.size, CHUNK_BYTES)), 0, 0];
    }
    if (this.filled === this.sent) queueMicrotask(() => this.flush());
    this.filled = writePacket(this.chunk, this.filled, packet, id);
    return true;
  }

  /** Tells whether the acknowledgement was for one of its publications. */
  answer(id = 0, code = 0): boolean {
    const index = this.ids.indexOf(id);
    if (index < 0) return false;
    takeAt(this.ids, index);
    const onAnswer = takeAt(this.listeners, index);
    if (code < FIRST_FAILURE) onAnswer?.();
    else onAnswer?.(Object.assign(new Error(`Publish error: ${this.reasons[code] ?? code}`), { code }));
    return true;
  }

  /** No longer awaits the answer to a publication. */
  forget(onAnswer: OnAnswer): void {
    const index = this.listeners.indexOf(onAnswer);
    if (index < 0) return;
    takeAt(this.ids, index);
    takeAt(this.listeners, index);
  }

  /** What goes beyond the limits that a broker has announced is left to the client, which says why it refuses. */
  private isOrdinary({ size, publication: { options } }: Packet): boolean {
    const { connected, disconnecting, serverProperties: limits } = this.client;
    if (options.qos !== 1 || !connected || disconnecting || limits?.maximumQoS === 0) return false;
    if (options.retain && limits?.retainAvailable === false) return false;
    return size <= Math.min(limits?.maximumPacketSize ?? Infinity, MAX_PACKET_BYTES);
  }

  private flush(): void {
    const { chunk, sent, filled, client } = this;
    this.sent = filled;
    if (filled > sent && client.stream.writable) client.stream.write(chunk.subarray(sent, filled));
  }
}

function takeAt<T>(list: T[], index: number): T | undefined {
  return index === 0 ? list.shift() : list.splice(index, 1)[0];
}
