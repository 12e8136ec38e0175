import { setTimeout as sleep } from 'node:timers/promises';
import type { ToChild } from '../messages';
import type { Adapter } from './adapter';
import { BLUEZ_REFUSAL, isBluezRunning } from '../../hci/bluetoothd';
import { Commands, PACKET, u16 } from './commands';
import { Connection } from './connection';
import { Dialler } from './dialler';
import type { ParentChannel } from './parent-channel';
import { Scanner } from './scanner';
import { setUp, type ControllerFeatures } from './set-up';

const EVENT = { disconnected: 0x05, packetsCompleted: 0x13, le: 0x3e } as const;
const LE_ADVERTS = 0x02;
const LE_EXTENDED_ADVERTS = 0x0d;
/** The two events that end a connection attempt, and their lengths. */
const CONNECTION_EVENTS = new Map([
  [0x01, 22],
  [0x0a, 34],
]);
const CLOSE_POLL_MS = 10;

/**
 * Carries out the parent's requests on one controller. It sees each packet first, and gives noble only those of our
 * own links: noble would keep every address that it hears, and throws on a packet that is cut short.
 */
export class Host {
  private readonly connections = new Map<number, Connection>();
  private readonly scanner: Scanner;
  private readonly dialler: Dialler;

  static async start(
    adapter: Adapter,
    parent: ParentChannel,
    failed: (error: unknown) => void,
  ): Promise<Host> {
    const socket = adapter.hci._socket;
    const commands = new Commands(adapter);
    const early = (packet: Buffer): void => {
      if (packet[0] === PACKET.event) commands.receive(packet);
    };
    socket.on('data', early).start();
    const host = new Host(adapter, commands, await setUp(adapter, commands), parent, failed);
    socket.off('data', early).on('data', (packet: Buffer) => host.receive(packet));
    await host.scanner.check();
    return host;
  }

  private constructor(
    private readonly adapter: Adapter,
    private readonly commands: Commands,
    features: ControllerFeatures,
    private readonly parent: ParentChannel,
    private readonly failed: (error: unknown) => void,
  ) {
    const { hci, pausable } = adapter;
    if (pausable) parent.pausable = hci._socket;
    this.scanner = new Scanner(hci, commands, features, {
      mayRefuse: () => this.connections.size > 0,
      failed,
    });
    this.dialler = new Dialler(commands, features, {
      connected: (id, event, stillWanted) => this.adopt(id, event, stillWanted),
      failed: (id, reason) => parent.send({ type: 'closed', id, reason }),
    });
    hci.on('aclDataPkt', (handle: number, channel: number, frame: Buffer) =>
      this.connections.get(handle)?.receive(channel, frame),
    );
  }

  handle(request: Exclude<ToChild, { type: 'close' }>): void {
    switch (request.type) {
      case 'scan':
        void this.scanner.set(request.mode);
        break;
      case 'connect':
        if (this.adapter.shared && isBluezRunning())
          this.parent.send({ type: 'closed', id: request.id, ...BLUEZ_REFUSAL });
        else this.scanner.pauseFor(this.dialler.prepare(request.id, request.peer));
        break;
      case 'disconnect':
        this.dialler.cancel(request.id);
        this.connection(request.id)?.disconnect();
        break;
      case 'att':
        this.connection(request.id)?.sendAtt(request.pdu, request.receipt);
        break;
      case 'rssi':
        void this.connection(request.id)?.readRssi();
    }
  }

  /** Leaves the controller idle. The caller sets the deadline. */
  async close(): Promise<void> {
    this.dialler.cancelAll();
    for (const connection of this.connections.values()) connection.disconnect();
    await this.scanner.set('off');
    while (this.connections.size > 0) await sleep(CLOSE_POLL_MS);
  }

  private connection(id: number): Connection | undefined {
    return [...this.connections.values()].find((connection) => connection.id === id);
  }

  private receive(packet: Buffer): void {
    const isEvent = packet[0] === PACKET.event;
    if (isEvent && packet[2] !== packet.length - 3) return;
    if (
      isEvent &&
      packet[1] === EVENT.le &&
      (packet[3] === LE_ADVERTS || packet[3] === LE_EXTENDED_ADVERTS)
    ) {
      this.parent.sendAdvert(packet);
      return;
    }
    try {
      if (isEvent) this.receiveEvent(packet);
      else if (packet[0] === PACKET.acl) this.receiveData(packet);
      else if (packet[0] === PACKET.command) this.scanner.noticeCommand(packet);
    } catch (error) {
      // A packet too short for its kind is dropped; whoever waits for it has a deadline.
      if (!(error instanceof RangeError)) throw error;
    }
  }

  private receiveEvent(event: Buffer): void {
    if (event[1] === EVENT.le) {
      if (event.length >= (CONNECTION_EVENTS.get(event.readUInt8(3)) ?? Infinity))
        this.dialler.receive(event);
    } else if (event[1] === EVENT.disconnected) {
      if (event[3] === 0) this.connections.get(event.readUInt16LE(4))?.end(event.readUInt8(6));
    } else if (event[1] === EVENT.packetsCompleted) this.updateNoble(event);
    else this.commands.receive(event);
  }

  private receiveData(packet: Buffer): void {
    const { hci } = this.adapter;
    const handle = packet.readUInt16LE(1) & 0x0fff;
    if (!this.connections.has(handle)) return;
    hci.onSocketData(packet);
    // noble would add to a frame that has overrun its length for ever.
    const partial = hci._handleBuffers[handle];
    if (partial && partial.data.length > partial.length) hci._handleBuffers[handle] = undefined;
  }

  private updateNoble(event: Buffer): void {
    this.adapter.hci.onSocketData(event);
    setImmediate(() => {
      for (const connection of this.connections.values()) connection.checkProgress();
    });
  }

  private adopt(id: number, event: Buffer, stillWanted: boolean): void {
    const handle = event.readUInt16LE(5);
    // The end of this handle's last link was missed.
    this.connections.get(handle)?.end(0);
    const connection = new Connection(id, handle, this.adapter, this.commands, {
      sendToParent: (message) => this.parent.send(message),
      ended: () => this.release(handle),
      failed: this.failed,
    });
    this.connections.set(handle, connection);
    this.adapter.hci.onSocketData(event);
    if (stillWanted) this.parent.send({ type: 'connected', id });
    else connection.disconnect();
  }

  private release(handle: number): void {
    this.connections.delete(handle);
    this.updateNoble(Buffer.of(PACKET.event, EVENT.disconnected, 4, 0, ...u16(handle), 0));
    // Linux may stop the scan when a link ends.
    if (this.adapter.shared) this.scanner.restart();
  }
}
