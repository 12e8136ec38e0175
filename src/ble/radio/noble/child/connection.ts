import { EventEmitter } from 'node:events';
import { RSSI_UNAVAILABLE } from '../../hci/hci-events';
import type { LinkMessage } from '../messages';
import type { Adapter } from './adapter';
import { OPCODE, type Commands } from '../../hci/commands';
import { Fault } from '../../hci/fault';

const CHANNEL = { att: 4, security: 6 } as const;
const SECURITY_REQUEST = 0x0b;
const PAIRING_NOT_SUPPORTED = Buffer.of(0x05, 0x05);
export const UNKNOWN_CONNECTION = 0x02;
const MOST_QUEUED = 200;
const DRAIN_MS = 1000;
// Longer than the longest supervision time-out, by which any link has ended.
const DISCONNECT_MS = 35_000;

export interface ConnectionEvents {
  readonly sendToParent: (message: LinkMessage) => void;
  readonly ended: () => void;
  readonly failed: (error: unknown) => void;
}

/** One link as the controller knows it. noble splits, joins and paces its packets. */
export class Connection {
  private readonly signalling = new EventEmitter();
  private state: 'open' | 'draining' | 'leaving' | 'closed' = 'open';
  private receiptOwed = false;
  private askedToPair = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly id: number,
    readonly handle: number,
    private readonly adapter: Adapter,
    private readonly commands: Commands,
    private readonly events: ConnectionEvents,
  ) {
    if (adapter.shared) return;
    const write = (channel: number, data: Buffer): void => this.reply(channel, data);
    new adapter.noble.Signaling(handle, Object.assign(this.signalling, { write })).on(
      'connectionParameterUpdateRequest',
      (...parameters: Parameters<Adapter['hci']['connUpdateLe']>) => {
        commands
          .send(OPCODE.updateConnection, () => adapter.hci.connUpdateLe(...parameters))
          .catch(events.failed);
      },
    );
  }

  sendAtt(pdu: Buffer, receipt: boolean): void {
    this.write(CHANNEL.att, pdu, receipt);
  }

  receive(channel: number, frame: Buffer): void {
    if (this.state !== 'open' || frame.length === 0) return;
    if (channel === CHANNEL.att) this.events.sendToParent({ type: 'att', id: this.id, pdu: frame });
    else if (channel !== CHANNEL.security) this.signalling.emit('data', channel, frame);
    else if (frame[0] === SECURITY_REQUEST) {
      if (!this.askedToPair) this.events.sendToParent({ type: 'askedToPair', id: this.id });
      this.askedToPair = true;
      if (!this.adapter.shared) this.reply(channel, PAIRING_NOT_SUPPORTED);
    }
  }

  async readRssi(): Promise<void> {
    const answer = await this.commands
      .send(OPCODE.readRssi, () => this.adapter.hci.readRssi(this.handle))
      .catch(() => undefined);
    const rssi = answer?.status === 0 && answer.result.length > 2 ? answer.result.readInt8(2) : null;
    this.events.sendToParent({ type: 'rssi', id: this.id, rssi: rssi === RSSI_UNAVAILABLE ? null : rssi });
  }

  /** Waits a moment for the packets on their way, as the last may be a write without response. */
  disconnect(): void {
    if (this.state !== 'open') return;
    this.state = 'draining';
    this.timer = setTimeout(() => this.leave(), DRAIN_MS);
    setImmediate(() => this.checkProgress());
  }

  /** To be called whenever packets may have left noble's queue or the controller. */
  checkProgress(): void {
    if (this.queued() > 0) return;
    if (this.receiptOwed) this.events.sendToParent({ type: 'sent', id: this.id });
    this.receiptOwed = false;
    if (this.state === 'draining' && !this.adapter.hci._aclConnections.get(this.handle)?.pending)
      this.leave();
  }

  end(status: number): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    clearTimeout(this.timer);
    this.adapter.hci._handleBuffers[this.handle] = undefined;
    const description = this.commands.describe(status);
    this.events.sendToParent({ type: 'closed', id: this.id, code: status, description });
    this.events.ended();
  }

  private queued(): number {
    return this.adapter.hci._aclQueue.filter(({ handle }) => handle === this.handle).length;
  }

  /** noble queues a packet a tick late, and throws if the link's end is among the packets being read now. */
  private reply(channel: number, data: Buffer): void {
    setImmediate(() => this.write(channel, data));
  }

  private write(channel: number, data: Buffer, receipt = false): void {
    if (this.state !== 'open') return;
    // A device that keeps asking, but takes no answers.
    if (this.queued() > MOST_QUEUED) {
      this.disconnect();
      return;
    }
    this.adapter.hci.writeAclDataPkt(this.handle, channel, data).then(() => {
      if (!receipt) return;
      this.receiptOwed = true;
      setImmediate(() => this.checkProgress());
    }, this.events.failed);
  }

  private leave(): void {
    const { hci } = this.adapter;
    this.state = 'leaving';
    clearTimeout(this.timer);
    const stuck = (): void => this.events.failed(new Fault('unresponsive', 'a link does not end'));
    this.timer = setTimeout(stuck, DISCONNECT_MS);
    this.commands
      .send(OPCODE.disconnect, () => hci.disconnect(this.handle))
      .then(({ status }) => {
        if (status === UNKNOWN_CONNECTION) this.end(status);
      }, this.events.failed);
  }
}
