// What a plan becomes before it runs. Profiles and listed instructions both end up as steps.

export type Readings = Record<string, unknown>;

/** A characteristic as a plan names it. Without a service, it is the first with that UUID. */
export interface Target {
  readonly uuid: string;
  readonly serviceUuid?: string;
}

interface BaseStep extends Target {
  /** The device may lack it, and it is worth no link of its own: it runs when there is one. */
  readonly optional?: boolean;
}

export interface WriteStep extends BaseStep {
  readonly type: 'write_at_init' | 'write_at_exit';
  readonly data: Buffer;
}

interface ReadStep extends BaseStep {
  /** Throws if the bytes do not fit. Values that the device marks invalid are left out. */
  readonly decode: (data: Buffer) => Readings;
}

export interface OnceStep extends ReadStep {
  readonly type: 'read_once';
}

/** For a value that is not read but asked for: the request is written, and the answer comes in notifications. */
export interface Exchange {
  readonly request: Buffer;
  /** Takes each notification from the request on, and gives the value once it is whole. Never throws. */
  readonly answer: (packet: Buffer) => Buffer | undefined;
}

export interface PeriodicStep extends ReadStep {
  readonly type: 'read_periodic';
  readonly intervalMs: number;
  /** For so long after the init writes, a value of all zeros means "not measured yet" and is read again. */
  readonly warmUpMs?: number;
  /** Makes the exchange that takes the place of one read. */
  readonly createExchange?: () => Exchange;
}

export interface NotifyStep extends BaseStep {
  readonly type: 'read_notify';
  /** Makes the decoder of one subscription. It may keep state, and yield any number of messages for a packet. */
  readonly decoder: () => (data: Buffer) => readonly Readings[];
}

export type Step = WriteStep | OnceStep | PeriodicStep | NotifyStep;

/** The writes that carry one `send`. They go out in order, with no other write between them. */
export interface Outgoing {
  readonly writes: readonly (Target & { readonly data: Buffer })[];
}

/** `maxWriteBytes` is the link's MTU less three. Throws an `EdgeError` for a payload that cannot be sent. */
export type Send = (payload: unknown, maxWriteBytes: number) => Outgoing;

/** It keeps state, such as a calibration, so each device needs its own. */
export interface Program {
  /** `msg.format` of what it reads. */
  readonly format: string;
  readonly steps: readonly Step[];
  /** Only where the profile has a way to send. */
  readonly send?: Send;
  /** The characteristic that `send` needs, where no step names it. */
  readonly sendsTo?: Target;
}
