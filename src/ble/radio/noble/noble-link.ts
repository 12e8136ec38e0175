import type { Clock, Stop } from '../../../base/clock';
import type { EdgeError } from '../../../base/errors';
import { ATT_HEADER, LONGEST_VALUE } from '../../limits';
import { linkLost, notSupported, type LinkEnd, type Operation } from '../link-errors';
import type { Characteristic, Link, Peer, Service } from '../radio';
import { agreedMtu, answerTo, ATT, LEAST_MTU, OUR_MTU, pduOf, Refusal } from './att';
import { discoverServices, findConfiguration, Unsupported, readValue, writeValue } from './gatt';
import { explainEnd, WANTS_PAIRING } from './link-end';
import type { LinkMessage, ToChild } from './messages';
import { OperationQueue } from './operation-queue';

// Saying goodbye to a device that is out of range lasts until the link's supervision time-out.
const DISCONNECT_MS = 6000;
const NOTIFY = Buffer.of(1, 0);
const INDICATE = Buffer.of(2, 0);
const SILENT = Buffer.of(0, 0);
const ERROR_LENGTH = 5;

export interface NobleLinkOptions {
  readonly id: number;
  readonly peer: Peer;
  readonly clock: Clock;
  readonly operationMs: number;
  readonly send: (request: ToChild) => void;
  readonly onClosed: () => void;
}

/** A connection that the radio's process holds. That carries ATT packets; their meaning and order are kept here. */
export class NobleLink implements Link {
  readonly peer: Peer;
  readonly closed: Promise<EdgeError | undefined>;
  mtu = LEAST_MTU;
  open = true;
  /** Where that is known. */
  whyEnded: LinkEnd | undefined;

  private readonly queue: OperationQueue;
  private readonly listeners = new Map<number, (data: Buffer) => void>();
  private readonly configurations = new Map<number, number>();
  private awaited: ((message: LinkMessage) => void) | undefined;
  private askedToPair = false;
  private cause: EdgeError | undefined;
  private resolveClosed: ((cause: EdgeError | undefined) => void) | undefined;
  private stopDisconnectDeadline: Stop | undefined;

  constructor(private readonly options: NobleLinkOptions) {
    this.peer = options.peer;
    this.closed = new Promise((resolve) => (this.resolveClosed = resolve));
    this.queue = new OperationQueue(options.clock, options.operationMs, (error) => {
      if (this.askedToPair) this.whyEnded = WANTS_PAIRING;
      this.hangUp(error);
    });
  }

  exchangeMtu(): Promise<void> {
    return this.run('discover', undefined, async () => {
      try {
        this.mtu = agreedMtu(await this.request(pduOf(ATT.exchangeMtu, [OUR_MTU])));
      } catch (error) {
        // A device that will not negotiate keeps the least MTU.
        if (!(error instanceof Refusal)) throw error;
      }
    });
  }

  discover(): Promise<readonly Service[]> {
    return this.run('discover', undefined, () => discoverServices(this));
  }

  read({ uuid, handle }: Characteristic): Promise<Buffer> {
    return this.run('read', uuid, () => readValue(this, handle));
  }

  write({ uuid, handle }: Characteristic, data: Buffer, withResponse: boolean): Promise<void> {
    const longest = withResponse ? LONGEST_VALUE : this.mtu - ATT_HEADER;
    if (data.length > longest) return this.refuse('write', uuid, `at most ${longest} bytes fit`);
    const value = Buffer.from(data);
    return this.run('write', uuid, async () => {
      if (withResponse) return writeValue(this, handle, value);
      const pdu = pduOf(ATT.writeCommand, [handle], value);
      await this.ask({ type: 'att', id: this.options.id, pdu, receipt: true }, (message) =>
        message.type === 'sent' ? message : undefined,
      );
    });
  }

  subscribe({ uuid, handle, properties }: Characteristic, listener: (data: Buffer) => void): Promise<void> {
    if (!properties.includes('notify') && !properties.includes('indicate')) {
      return this.refuse('subscribe', uuid, 'it neither notifies nor indicates');
    }
    return this.run('subscribe', uuid, async () => {
      const configuration = this.configurations.get(handle) ?? (await findConfiguration(this, handle));
      this.configurations.set(handle, configuration);
      // Some devices send their first value ahead of the answer.
      this.listeners.set(handle, listener);
      try {
        await writeValue(this, configuration, properties.includes('notify') ? NOTIFY : INDICATE);
      } catch (error) {
        this.listeners.delete(handle);
        throw error;
      }
    });
  }

  unsubscribe({ uuid, handle }: Characteristic): Promise<void> {
    return this.run('unsubscribe', uuid, async () => {
      const configuration = this.configurations.get(handle);
      this.listeners.delete(handle);
      if (configuration !== undefined) await writeValue(this, configuration, SILENT);
    });
  }

  rssi(): Promise<number> {
    return this.run('rssi', undefined, async () => {
      const rssi = await this.ask({ type: 'rssi', id: this.options.id }, (message) =>
        message.type === 'rssi' ? message.rssi : undefined,
      );
      if (rssi === null) throw new Unsupported('the adapter does not report the signal strength');
      return rssi;
    });
  }

  async disconnect(): Promise<void> {
    this.hangUp(undefined);
    await this.closed;
  }

  /** One ATT request, on behalf of the running operation. */
  async request(pdu: Buffer): Promise<Buffer> {
    const opcode = pdu.readUInt8(0);
    const answers = (other: Buffer): boolean =>
      other[0] === opcode + 1 ||
      (other[0] === ATT.error && other[1] === opcode && other.length >= ERROR_LENGTH);
    const answer = await this.ask({ type: 'att', id: this.options.id, pdu, receipt: false }, (message) =>
      message.type === 'att' && answers(message.pdu) ? message.pdu : undefined,
    );
    if (answer[0] === ATT.error) throw new Refusal(answer.readUInt8(ERROR_LENGTH - 1));
    return answer;
  }

  receive(message: LinkMessage): void {
    if (message.type === 'askedToPair') this.askedToPair = true;
    if (message.type === 'closed') {
      if (this.open) this.whyEnded = explainEnd(message.code, message.description, this.askedToPair);
      this.lose();
    }
    if (!this.open) return;
    this.awaited?.(message);
    if (message.type === 'att') this.serve(message.pdu);
  }

  /** The connection is gone. */
  lose(): void {
    this.shut(this.lost());
    this.stopDisconnectDeadline?.();
    this.options.onClosed();
    this.resolveClosed?.(this.cause);
  }

  /** Handles what the device sends unasked. */
  private serve(pdu: Buffer): void {
    const [opcode] = pdu;
    const answer = opcode === ATT.indication ? Buffer.of(ATT.confirmation) : answerTo(pdu);
    if (answer) this.options.send({ type: 'att', id: this.options.id, pdu: answer, receipt: false });
    if (opcode === ATT.exchangeMtu) this.mtu = agreedMtu(pdu);
    if ((opcode === ATT.notification || opcode === ATT.indication) && pdu.length >= ATT_HEADER) {
      this.listeners.get(pdu.readUInt16LE(1))?.(Buffer.from(pdu.subarray(ATT_HEADER)));
    }
  }

  /** Resolves with the first message that `pick` makes something of. If the link ends first, the queue fails the operation. */
  private ask<T>(request: ToChild, pick: (message: LinkMessage) => T | undefined): Promise<T> {
    if (!this.open) return Promise.reject(this.lost());
    return new Promise((resolve) => {
      this.awaited = (message) => {
        const answer = pick(message);
        if (answer === undefined) return;
        this.awaited = undefined;
        resolve(answer);
      };
      this.queue.expectAnswer();
      this.options.send(request);
    });
  }

  private hangUp(cause: EdgeError | undefined): void {
    if (!this.open) return;
    this.shut(cause);
    this.stopDisconnectDeadline = this.options.clock.after(DISCONNECT_MS, () => this.lose());
    this.options.send({ type: 'disconnect', id: this.options.id });
  }

  private shut(cause: EdgeError | undefined): void {
    if (!this.open) return;
    this.open = false;
    this.cause = cause;
    this.awaited = undefined;
    this.listeners.clear();
    this.queue.end(this.whyEnded);
  }

  private lost(): EdgeError {
    return linkLost(this.peer.address, undefined, this.whyEnded);
  }

  private refuse(operation: Operation, uuid: string, reason: string): Promise<never> {
    return Promise.reject(notSupported({ address: this.peer.address, operation, uuid }, reason));
  }

  private run<T>(operation: Operation, uuid: string | undefined, work: () => Promise<T>): Promise<T> {
    return this.queue.add({ address: this.peer.address, operation, uuid }, work);
  }
}
