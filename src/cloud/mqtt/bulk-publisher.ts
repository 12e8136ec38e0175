import type { MqttClient } from 'mqtt';
import type { Publication } from '../dialect';

const PUBLISH_AT_QOS_1 = 0x32;
const RETAIN = 0x01;
// The type, a length of up to four bytes, the topic's length and the packet's id.
const MOST_HEADER_BYTES = 9;

interface Waiting {
  readonly publication: Publication;
  readonly id: number;
  readonly topicBytes: number;
}

/**
 * Writes the QoS 1 publications of one turn to an MQTT 3.1.1 connection as one buffer. MQTT.js would copy each into
 * a store that is never read, and write it in six pieces, which costs more than keeping it on disk does.
 */
export class BulkPublisher {
  private waiting: Waiting[] = [];
  private bytes = 0;
  // Oldest first, as the answers come. A Map that churns this fast keeps what has left it until a full collection.
  private readonly unanswered: { readonly id: number; readonly acknowledged: () => void }[] = [];

  constructor(private readonly client: MqttClient) {
    // The client itself passes over the answer to an id that it has not sent.
    client.on('packetreceive', ({ cmd, messageId }) => {
      const { unanswered } = this;
      const index = cmd === 'puback' ? unanswered.findIndex(({ id }) => id === messageId) : -1;
      if (index < 0) return;
      (index === 0 ? unanswered.shift() : unanswered.splice(index, 1)[0])?.acknowledged();
    });
  }

  /** Tells whether it took the publication. If not, all before it have been written, and the client can send it. */
  offer(publication: Publication, acknowledged: () => void): boolean {
    const { client } = this;
    const isPlain = publication.options.qos === 1 && client.options.protocolVersion === 4;
    const id =
      isPlain && client.connected && !client.disconnecting ? client.messageIdProvider.allocate() : null;
    if (id === null) {
      this.flush();
      return false;
    }
    const topicBytes = Buffer.byteLength(publication.topic);
    this.unanswered.push({ id, acknowledged });
    this.bytes += MOST_HEADER_BYTES + topicBytes + publication.body.length;
    if (this.waiting.push({ publication, id, topicBytes }) === 1) queueMicrotask(() => this.flush());
    return true;
  }

  private flush(): void {
    if (this.waiting.length === 0) return;
    const packets = Buffer.allocUnsafe(this.bytes);
    let at = 0;
    for (const one of this.waiting) at = writePacket(packets, at, one);
    [this.waiting, this.bytes] = [[], 0];
    if (this.client.stream.writable) this.client.stream.write(packets.subarray(0, at));
  }
}

/** Returns where the packet ends. */
function writePacket(packets: Buffer, start: number, { publication, id, topicBytes }: Waiting): number {
  const { topic, body, options } = publication;
  let at = start;
  packets[at++] = PUBLISH_AT_QOS_1 | (options.retain ? RETAIN : 0);
  let length = 2 + topicBytes + 2 + body.length;
  for (; length > 0x7f; length >>>= 7) packets[at++] = 0x80 | (length & 0x7f);
  packets[at++] = length;
  at = packets.writeUInt16BE(topicBytes, at);
  at = packets.writeUInt16BE(id, at + packets.write(topic, at));
  packets.set(body, at);
  return at + body.length;
}
