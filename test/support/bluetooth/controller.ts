import type { Socket } from 'node:net';
import { readAddress } from '../../../src/ble/address';
import { H4, H4Framer } from '../../../src/ble/radio/hci/h4-framer';
import type { Peer } from '../../../src/ble/radio/radio';
import * as hci from './packets';
import { OPCODE, STATUS, u16 } from './packets';

// The smallest packets that LE allows and few buffers, so that hosts must fragment and wait.
const ACL_SIZE = 27;
const ACL_BUFFERS = 8;
const ADVERT = { connectable: 0, broadcast: 3, scanResponse: 4 };

const FIXED_RESULTS = new Map([
  [OPCODE.setEventMask, []],
  [OPCODE.setLeEventMask, []],
  [OPCODE.writeLeHostSupport, []],
  [OPCODE.readLeHostSupport, [1, 0]],
  [OPCODE.readVersion, [8, 0, 0, 8, 0xff, 0xff, 0, 0]], // Bluetooth 4.2, no manufacturer
  [OPCODE.readCommands, Array(64).fill(0)],
  [OPCODE.readFeatures, [0, 0, 0, 0, 0x60, 0, 0, 0]], // LE only
  [OPCODE.readLeFeatures, Array(8).fill(0)],
  [OPCODE.readBufferSize, [...u16(ACL_SIZE), 0, ...u16(ACL_BUFFERS), 0, 0]],
  [OPCODE.readLeBufferSize, [...u16(ACL_SIZE), ACL_BUFFERS]],
]);

/** What a controller needs of the air around it. */
export interface Medium {
  readonly controllers: Set<Controller>;
  /** These two return whether the packet goes through. */
  command(from: Controller, opcode: number, parameters: Buffer): boolean;
  frame(from: LinkEnd, channel: number, payload: Buffer): boolean;
  violation(what: string): void;
}

export interface Identity {
  readonly gateway: boolean;
  address(): string;
  /** How strongly others hear it. */
  rssi(): number;
}

export interface LinkEnd {
  readonly owner: Controller;
  readonly handle: number;
  readonly central: boolean;
  /** The address of the link's peripheral. */
  readonly address: string;
  other: LinkEnd;
  partial: Buffer;
  buffersUsed: number;
}

const idleAdvert = () => ({
  intervalMs: 1280,
  kind: ADVERT.connectable,
  random: false,
  data: Buffer.alloc(0) as Buffer,
  scanResponse: Buffer.alloc(0) as Buffer,
  timer: undefined as NodeJS.Timeout | undefined,
});
const idleScan = () => ({ on: false, active: false, heard: undefined as Set<string> | undefined });

/** A Bluetooth LE controller for one host, which refuses what the specification has a controller refuse. */
export class Controller {
  readonly links = new Map<number, LinkEnd>();
  scan = idleScan();
  private advert = idleAdvert();
  private randomAddress = '00:00:00:00:00:00';
  private wanted: Peer | undefined;

  constructor(
    readonly socket: Socket,
    readonly identity: Identity,
    private readonly medium: Medium,
  ) {
    const framer = new H4Framer();
    medium.controllers.add(this);
    socket.on('data', (chunk) => {
      for (const packet of framer.push(chunk)) {
        if (packet[0] === H4.acl) this.carry(packet);
        else if (medium.command(this, packet.readUInt16LE(1), packet.subarray(4))) {
          this.execute(packet.readUInt16LE(1), packet.subarray(4));
        }
      }
    });
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      medium.controllers.delete(this);
      this.reset();
    });
  }

  send(packet: Buffer) {
    if (this.socket.writable) this.socket.write(packet);
  }

  /** Ends a link; without `ownReason`, this side's host is not told. */
  endLink(end: LinkEnd, peerReason: number, ownReason?: number) {
    this.links.delete(end.handle);
    end.other.owner.links.delete(end.other.handle);
    if (ownReason !== undefined) this.send(hci.disconnectionComplete(end.handle, ownReason));
    end.other.owner.send(hci.disconnectionComplete(end.other.handle, peerReason));
  }

  /** Hands this controller's host an L2CAP frame. */
  deliver(handle: number, channel: number, payload: Buffer) {
    const frame = Buffer.from([...u16(payload.length), ...u16(channel), ...payload]);
    for (let at = 0; at < frame.length; at += ACL_SIZE) {
      this.send(hci.aclPacket(handle, at === 0, frame.subarray(at, at + ACL_SIZE)));
    }
  }

  private get peer(): Peer {
    return this.advert.random
      ? { address: this.randomAddress, addressType: 'random' }
      : { address: this.identity.address(), addressType: 'public' };
  }

  private reset() {
    this.stopAdverts();
    this.advert = idleAdvert();
    this.scan = idleScan();
    this.wanted = undefined;
    for (const end of this.links.values()) this.endLink(end, STATUS.timeout);
  }

  private execute(opcode: number, parameters: Buffer) {
    const complete = (status = STATUS.success, result?: number[]) =>
      this.send(hci.commandComplete(opcode, status, result));
    const accept = (status = STATUS.success) => this.send(hci.commandStatus(opcode, status));
    const link = () => this.links.get(parameters.readUInt16LE(0));
    const data = () => parameters.subarray(1, 1 + parameters[0]);
    if (FIXED_RESULTS.has(opcode)) return complete(STATUS.success, FIXED_RESULTS.get(opcode));

    switch (opcode) {
      case OPCODE.reset:
        this.reset();
        return complete();
      case OPCODE.readAddress:
        return complete(STATUS.success, hci.wireAddress(this.identity.address()));
      case OPCODE.setRandomAddress:
        if (this.advert.timer || this.scan.on) return complete(STATUS.disallowed);
        this.randomAddress = readAddress(parameters, 0);
        return complete();
      case OPCODE.setAdvertParameters:
        if (this.advert.timer) return complete(STATUS.disallowed);
        this.advert.intervalMs = parameters.readUInt16LE(0) * 0.625;
        this.advert.kind = parameters[4];
        this.advert.random = parameters[5] === 1;
        return complete();
      case OPCODE.setAdvertData:
        this.advert.data = data();
        return complete();
      case OPCODE.setScanResponse:
        this.advert.scanResponse = data();
        return complete();
      case OPCODE.enableAdverts:
        this.stopAdverts();
        complete();
        if (!parameters[0]) return;
        this.advert.timer = setInterval(() => this.advertise(), this.advert.intervalMs);
        return this.advertise();
      case OPCODE.setScanParameters:
        if (this.scan.on) return complete(STATUS.disallowed);
        this.scan.active = parameters[0] === 1;
        return complete();
      case OPCODE.enableScan:
        this.scan.on = parameters[0] === 1;
        this.scan.heard = parameters[1] ? new Set() : undefined;
        return complete();
      case OPCODE.connect:
        if (this.wanted) return accept(STATUS.disallowed);
        this.wanted = {
          address: readAddress(parameters, 6),
          addressType: parameters[5] ? 'random' : 'public',
        };
        accept();
        // Without waiting for the next advert, so that slow advertisers do not make slow tests.
        for (const other of this.medium.controllers) this.connectIfWanted(other);
        return;
      case OPCODE.cancelConnect:
        if (!this.wanted) return complete(STATUS.disallowed);
        complete();
        this.send(hci.connectionComplete(STATUS.unknownConnection, 0, true, this.wanted));
        this.wanted = undefined;
        return;
      case OPCODE.updateConnection:
        if (!link()) return accept(STATUS.unknownConnection);
        accept();
        return this.send(hci.connectionUpdated(link()!.handle));
      case OPCODE.disconnect:
        if (!link()) return accept(STATUS.unknownConnection);
        accept();
        return this.endLink(link()!, parameters[2], STATUS.endedLocally);
      case OPCODE.readRssi: {
        const rssi = link()?.other.owner.identity.rssi();
        const status = rssi === undefined ? STATUS.unknownConnection : STATUS.success;
        return complete(status, [parameters[0], parameters[1], (rssi ?? 0) & 0xff]);
      }
      default:
        return complete(STATUS.unknownCommand);
    }
  }

  private stopAdverts() {
    clearInterval(this.advert.timer);
    this.advert.timer = undefined;
  }

  private advertise() {
    const { kind, data, scanResponse } = this.advert;
    for (const other of this.medium.controllers) {
      if (other === this || !this.advert.timer) continue;
      other.hear(this, kind, data);
      if (other.scan.active && kind !== ADVERT.broadcast) other.hear(this, ADVERT.scanResponse, scanResponse);
      other.connectIfWanted(this);
    }
  }

  private hear(from: Controller, kind: number, data: Buffer) {
    const key = `${from.peer.address} ${kind}`;
    if (!this.scan.on || this.scan.heard?.has(key)) return;
    this.scan.heard?.add(key);
    this.send(hci.advertReport(kind, from.peer, data, from.identity.rssi()));
  }

  private connectIfWanted(peripheral: Controller) {
    const { address, addressType } = peripheral.peer;
    if (!peripheral.advert.timer || peripheral.advert.kind !== ADVERT.connectable) return;
    if (this.wanted?.address !== address || this.wanted.addressType !== addressType) return;
    this.wanted = undefined;
    peripheral.stopAdverts();
    const near = this.openEnd(true, address);
    const far = peripheral.openEnd(false, address);
    [near.other, far.other] = [far, near];
    peripheral.send(hci.connectionComplete(STATUS.success, far.handle, false, this.peer));
    this.send(hci.connectionComplete(STATUS.success, near.handle, true, peripheral.peer));
  }

  private openEnd(central: boolean, address: string) {
    // Real controllers reuse a handle as soon as it is free.
    let handle = 0x40;
    while (this.links.has(handle)) handle++;
    const end = {
      owner: this,
      handle,
      central,
      address,
      partial: Buffer.alloc(0),
      buffersUsed: 0,
    } as LinkEnd;
    this.links.set(handle, end);
    return end;
  }

  private carry(packet: Buffer) {
    const end = this.links.get(packet.readUInt16LE(1) & 0x0fff);
    if (!end) return;
    const fragment = packet.subarray(5);
    const used = [...this.links.values()].reduce((sum, link) => sum + link.buffersUsed, 0);
    if (fragment.length > ACL_SIZE) return this.medium.violation(`an ACL packet of ${fragment.length} bytes`);
    if (used >= ACL_BUFFERS) return this.medium.violation('an ACL packet with no buffer free');
    end.buffersUsed++;
    setImmediate(() => {
      end.buffersUsed--;
      if (this.links.get(end.handle) === end) this.send(hci.packetCompleted(end.handle));
    });

    const continues = ((packet[2] >> 4) & 3) === 1;
    const frame = (end.partial = continues ? Buffer.concat([end.partial, fragment]) : fragment);
    if (frame.length < 4 || frame.length < 4 + frame.readUInt16LE(0)) return;
    const [channel, payload] = [frame.readUInt16LE(2), frame.subarray(4)];
    // A hook may have dropped the link.
    if (this.medium.frame(end, channel, payload) && this.links.get(end.handle) === end) {
      end.other.owner.deliver(end.other.handle, channel, payload);
    }
  }
}
