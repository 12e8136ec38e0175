import { EdgeError, toEdgeError } from '../../base/errors';
import { contentsOf, type Contents } from './contents';
import type { FrameSink } from './decoders/decoder';
import type { Format } from './format/format';
import type { Message } from './stream-id';

const MAX_FAULTS = 100;

export interface FrameOutput {
  /** Sends a copy of `source` with these contents. */
  send(source: Message, contents: Contents): void;
  report(error: EdgeError, message: Message): void;
}

export interface Fault {
  readonly error: EdgeError;
  readonly bytes: Buffer;
}

/** Passes on what one message yields. Its last fault is kept back, so that the message itself can fail with it. */
export class Delivery implements FrameSink {
  private faults = 0;
  private latest: Fault | undefined;

  constructor(
    private readonly format: Format,
    private readonly output: FrameOutput,
    private readonly source: Message,
  ) {}

  frame(body: Buffer, header?: Buffer): void {
    let contents: Contents;
    try {
      contents = contentsOf(this.format, body, header);
    } catch (error) {
      this.fault(toEdgeError(error), body);
      return;
    }
    this.output.send(this.source, contents);
  }

  fault(error: EdgeError, bytes: Buffer): void {
    if (++this.faults <= MAX_FAULTS + 1) this.report(this.latest);
    this.latest = { error, bytes };
  }

  /** Beyond a hundred faults, the last one stands for the rest, so that one message cannot fill the log. */
  lastFault(): Fault | undefined {
    const unreported = this.faults - MAX_FAULTS - 1;
    if (!this.latest || unreported <= 0) return this.latest;
    const { code, message, status } = this.latest.error;
    const text = `${message} The same message had ${unreported} more faults that were not reported.`;
    return { ...this.latest, error: new EdgeError(code, text, status) };
  }

  /** For a delivery that no message waits on. */
  reportLast(): void {
    this.report(this.lastFault());
  }

  private report(fault: Fault | undefined): void {
    if (fault) this.output.report(fault.error, { ...this.source, payload: fault.bytes });
  }
}
