// HCI commands: Bluetooth Core Specification, volume 4, part E, 7.
import { systemClock } from '../../../base/clock';
import { withDeadline } from '../../../base/waiting';
import { addressBytes } from '../../address';
import { Fault } from './fault';
import type { HciSocket } from './native-socket';

export const PACKET = { command: 0x01, acl: 0x02, event: 0x04 } as const;

export const EVENT = {
  disconnected: 0x05,
  encryptionChanged: 0x08,
  commandComplete: 0x0e,
  commandStatus: 0x0f,
  packetsCompleted: 0x13,
  le: 0x3e,
} as const;

export const OPCODE = {
  disconnect: 0x0406,
  setEventMask: 0x0c01,
  reset: 0x0c03,
  writeLeHostSupport: 0x0c6d,
  readVersion: 0x1001,
  readCommands: 0x1002,
  readBufferSize: 0x1005,
  readAddress: 0x1009,
  readRssi: 0x1405,
  setLeEventMask: 0x2001,
  readLeBufferSize: 0x2002,
  readLeFeatures: 0x2003,
  setRandomAddress: 0x2005,
  setScanParameters: 0x200b,
  enableScan: 0x200c,
  connect: 0x200d,
  cancelConnect: 0x200e,
  updateConnection: 0x2013,
  setExtendedScanParameters: 0x2041,
  enableExtendedScan: 0x2042,
  extendedConnect: 0x2043,
} as const;

const ANSWER_MS = 5000;

export interface Answer {
  readonly status: number;
  readonly result: Buffer;
}

/** A command's parameters, or a call that has noble write it. */
type Content = readonly number[] | (() => void);

export const u16 = (...values: number[]): number[] => values.flatMap((value) => [value & 0xff, value >> 8]);

export const wireAddress = (address: string): number[] => [...addressBytes(address).reverse()];

/** Sends commands one at a time and matches their answers, which noble and bleno do not. */
export class Commands {
  private last: Promise<unknown> = Promise.resolve();
  private awaited: { readonly opcode: number; readonly resolve: (answer: Answer) => void } | undefined;

  constructor(
    private readonly socket: Pick<HciSocket, 'write'>,
    private readonly statusNames: readonly string[],
  ) {}

  /** Rejects only if no answer comes. */
  send(opcode: number, content: Content = []): Promise<Answer> {
    const answer = this.last.then(() => this.exchange(opcode, content));
    this.last = answer.catch(() => undefined);
    return answer;
  }

  /** Also rejects if the command is refused. */
  async demand(opcode: number, content: Content = []): Promise<Buffer> {
    const { status, result } = await this.send(opcode, content);
    if (status !== 0)
      throw new Fault('refused', `command 0x${opcode.toString(16)}: ${this.describe(status)}`);
    return result;
  }

  /** Sends one out of turn, and awaits no answer. */
  write(opcode: number, parameters: readonly number[]): void {
    this.socket.write(Buffer.of(PACKET.command, ...u16(opcode), parameters.length, ...parameters));
  }

  describe(status: number): string {
    const name = this.statusNames[status] ?? 'unknown error';
    return `${name.toLowerCase()}, HCI status 0x${status.toString(16).padStart(2, '0')}`;
  }

  receive(event: Buffer): void {
    const complete = event[1] === EVENT.commandComplete;
    if (event.length < 7 || (!complete && event[1] !== EVENT.commandStatus)) return;
    if (this.awaited?.opcode !== event.readUInt16LE(complete ? 4 : 5)) return;
    this.awaited.resolve({ status: event.readUInt8(complete ? 6 : 3), result: event.subarray(7) });
  }

  private exchange(opcode: number, content: Content): Promise<Answer> {
    const answer = new Promise<Answer>((resolve) => (this.awaited = { opcode, resolve }));
    if (typeof content === 'function') content();
    else this.write(opcode, content);
    const late = (): Error => new Fault('unresponsive', `command 0x${opcode.toString(16)} timed out`);
    return withDeadline(systemClock, ANSWER_MS, answer, late);
  }
}
