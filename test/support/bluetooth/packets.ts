// HCI as the Bluetooth Core Specification gives it in volume 4, part E. Packets start with their H4 type.
import { addressBytes } from '../../../src/ble/address';
import { H4 } from '../../../src/ble/radio/hci/h4-framer';
import type { Peer } from '../../../src/ble/radio/radio';

export const OPCODE = {
  disconnect: 0x0406,
  setEventMask: 0x0c01,
  reset: 0x0c03,
  readLeHostSupport: 0x0c6c,
  writeLeHostSupport: 0x0c6d,
  readVersion: 0x1001,
  readCommands: 0x1002,
  readFeatures: 0x1003,
  readBufferSize: 0x1005,
  readAddress: 0x1009,
  readRssi: 0x1405,
  setLeEventMask: 0x2001,
  readLeBufferSize: 0x2002,
  readLeFeatures: 0x2003,
  setRandomAddress: 0x2005,
  setAdvertParameters: 0x2006,
  setAdvertData: 0x2008,
  setScanResponse: 0x2009,
  enableAdverts: 0x200a,
  setScanParameters: 0x200b,
  enableScan: 0x200c,
  connect: 0x200d,
  cancelConnect: 0x200e,
  updateConnection: 0x2013,
};

export const STATUS = {
  success: 0x00,
  unknownCommand: 0x01,
  unknownConnection: 0x02,
  timeout: 0x08,
  disallowed: 0x0c,
  endedLocally: 0x16,
};

export const ATT = {
  error: 0x01,
  mtu: 0x02,
  findInformation: 0x04,
  readByType: 0x08,
  read: 0x0a,
  readResponse: 0x0b,
  readBlob: 0x0c,
  readMultiple: 0x0e,
  readByGroupType: 0x10,
  write: 0x12,
  writeResponse: 0x13,
  prepareWrite: 0x16,
  executeWrite: 0x18,
  notification: 0x1b,
  indication: 0x1d,
  confirmation: 0x1e,
  readMultipleVariable: 0x20,
  writeCommand: 0x52,
  signedWrite: 0xd2,
};

export const u16 = (value: number) => [value & 0xff, value >> 8];
export const wireAddress = (address: string) => [...addressBytes(address).reverse()];
const wirePeer = (peer: Peer) => [peer.addressType === 'random' ? 1 : 0, ...wireAddress(peer.address)];
const event = (code: number, body: number[]) => Buffer.from([H4.event, code, body.length, ...body]);

export const commandComplete = (opcode: number, status: number, result: number[] = []) =>
  event(0x0e, [1, ...u16(opcode), status, ...result]);

export const commandStatus = (opcode: number, status: number) => event(0x0f, [status, 1, ...u16(opcode)]);

export const disconnectionComplete = (handle: number, reason: number) =>
  event(0x05, [0, ...u16(handle), reason]);

export const packetCompleted = (handle: number) => event(0x13, [1, ...u16(handle), ...u16(1)]);

// An interval of 30 ms, no latency, a supervision time-out of 4 s.
const LINK_TIMING = [...u16(24), ...u16(0), ...u16(400)];

export const connectionComplete = (status: number, handle: number, central: boolean, peer: Peer) =>
  event(0x3e, [0x01, status, ...u16(handle), central ? 0 : 1, ...wirePeer(peer), ...LINK_TIMING, 0]);

export const connectionUpdated = (handle: number) => event(0x3e, [0x03, 0, ...u16(handle), ...LINK_TIMING]);

export const advertReport = (kind: number, peer: Peer, data: Buffer, rssi: number) =>
  event(0x3e, [0x02, 1, kind, ...wirePeer(peer), data.length, ...data, rssi & 0xff]);

export const aclPacket = (handle: number, first: boolean, data: Buffer) =>
  Buffer.from([H4.acl, ...u16(handle | (first ? 0x2000 : 0x1000)), ...u16(data.length), ...data]);
