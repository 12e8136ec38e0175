import type { MqttClient } from 'mqtt';

/**
 * Stands in for acknowledgements where a broker takes only QoS 0. It reads packets in order, so its answer to a ping
 * shows that it has read all that went before.
 */
export class PingReceipts {
  private unpinged: (() => void)[] = [];
  /** For each ping on its way, the client's own too, those who wait for it. */
  private readonly pinged: (() => void)[][] = [];

  constructor(private readonly client: MqttClient) {
    client.on('packetsend', ({ cmd }) => {
      if (cmd !== 'pingreq') return;
      this.pinged.push(this.unpinged);
      this.unpinged = [];
    });
    client.on('packetreceive', ({ cmd }) => {
      if (cmd === 'pingresp') for (const confirm of this.pinged.shift() ?? []) confirm();
    });
  }

  /** Calls back once the broker has read what was sent so far. The messages of one turn share a ping. */
  confirm(onRead: () => void): void {
    if (this.unpinged.push(onRead) > 1) return;
    setImmediate(() => {
      if (this.unpinged.length > 0 && this.client.connected) this.client.sendPing();
    });
  }
}
