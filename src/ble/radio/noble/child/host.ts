import { setTimeout as sleep } from 'node:timers/promises';
import { BLUEZ_REFUSAL, isBluezRunning } from '../../hci/bluetoothd';
import { Commands, EVENT, OPCODE, PACKET, u16 } from '../../hci/commands';
import { parseConnection, parseDisconnection, type ConnectionEvent } from '../../hci/link-events';
import { LinkHolder } from '../../hci/link-holder';
import { setUp, type ControllerFeatures } from '../../hci/set-up';
import type { Target, ToChild } from '../messages';
import type { Adapter } from './adapter';
import { Connection, UNKNOWN_CONNECTION } from './connection';
import { Dialler } from './dialler';
import { listeningFor } from './listening';
import type { ParentChannel } from './parent-channel';
import { Scanner } from './scanner';

const LE_ADVERTS = 0x02;
const LE_EXTENDED_ADVERTS = 0x0d;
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
    target: Target,
    adapter: Adapter,
    parent: ParentChannel,
    failed: (error: unknown) => void,
  ): Promise<Host> {
    const { hci, noble, direct, shared } = adapter;
    const socket = hci._socket;
    const commands = new Commands(direct, noble.Hci.STATUS_MAPPER);
    const holder = shared ? LinkHolder.replace(socket, commands) : undefined;
    const early = (packet: Buffer): void => {
      if (packet[0] === PACKET.event) commands.receive(packet);
    };
    socket.on('data', early).start();
    // A reset would cut off the kernel's other users, such as a keyboard. But a killed process may have left an attempt.
    if (shared) await commands.send(OPCODE.cancelConnect);
    else await commands.demand(OPCODE.reset);
    const features = await setUp(
      commands,
      shared,
      target.source === 'hci' ? `hci${target.adapter}` : target.address,
    );
    const host = new Host(adapter, commands, holder, features, target.dutyCycle ?? 100, parent, failed);
    socket.off('data', early).on('data', (packet: Buffer) => host.receive(packet));
    await host.scanner.check();
    return host;
  }

  private constructor(
    private readonly adapter: Adapter,
    private readonly commands: Commands,
    private readonly holder: LinkHolder | undefined,
    features: ControllerFeatures,
    dutyCycle: number,
    private readonly parent: ParentChannel,
    private readonly failed: (error: unknown) => void,
  ) {
    const { hci, pausable } = adapter;
    if (pausable) parent.pausable = hci._socket;
    hci._isExtended = features.extendedScanning;
    hci.setAclBuffers(features.aclBuffers.length, features.aclBuffers.count);
    const listening = listeningFor(features, dutyCycle);
    this.scanner = new Scanner(hci, commands, features, listening, {
      mayRefuse: () => this.connections.size > 0,
      failed,
    });
    this.dialler = new Dialler(commands, features, listening, {
      connected: (id, event, stillWanted) => this.adopt(id, event, stillWanted),
      failed: (id, reason) => parent.send({ type: 'failed', id, reason }),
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
          this.parent.send({ type: 'failed', id: request.id, ...BLUEZ_REFUSAL });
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
    const [made, ended] = [parseConnection(event), parseDisconnection(event)];
    if (made) this.dialler.receive(made);
    else if (ended) this.connections.get(ended.handle)?.end(ended.reason);
    else if (event[1] === EVENT.packetsCompleted) this.updateNoble(event);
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

  private adopt(id: number, event: ConnectionEvent, stillWanted: boolean): void {
    const { handle } = event;
    // The end of this handle's last link was missed.
    this.connections.get(handle)?.end(UNKNOWN_CONNECTION);
    const connection = new Connection(id, handle, this.adapter, this.commands, {
      sendToParent: (message) => this.parent.send(message),
      ended: () => this.release(handle),
      failed: this.failed,
    });
    this.connections.set(handle, connection);
    this.holder?.hold(event).catch(this.failed);
    this.adapter.hci.onSocketData(event.packet);
    if (stillWanted) this.parent.send({ type: 'connected', id });
    else connection.disconnect();
  }

  private release(handle: number): void {
    this.connections.delete(handle);
    this.holder?.release(handle);
    this.updateNoble(Buffer.of(PACKET.event, EVENT.disconnected, 4, 0, ...u16(handle), 0));
    // Linux may stop the scan when a link ends.
    if (this.adapter.shared) this.scanner.restart();
  }
}
