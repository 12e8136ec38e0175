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

export interface PeriodicStep extends ReadStep {
  readonly type: 'read_periodic';
  readonly intervalMs: number;
  /** For so long after the init writes, a value of all zeros means "not measured yet" and is read again. */
  readonly warmUpMs?: number;
}

export interface PeriodicWriteStep extends BaseStep {
  readonly type: 'write_periodic';
  readonly intervalMs: number;
  readonly data: Buffer;
}

/** One question and its answer. */
export interface Exchange {
  /** What is written. */
  readonly request?: Buffer;
  /** Takes each packet from the request on, and gives the answer once it is whole, or why bytes are of no use. */
  readonly answer: (packet: Buffer) => Buffer | Error | undefined;
}

/** A value that must be asked or waited for. It comes in the target's notifications, or else by a read. */
export interface Request extends Target {
  readonly writeTo?: Target;
  /** The answer is read, even if the target can notify. */
  readonly readsAnswer?: boolean;
  /** Its answers say what they answer, so none can be taken for another's. */
  readonly hasTaggedAnswers?: boolean;
  readonly timeoutMs?: number;
  readonly createExchange: () => Exchange;
}

export interface RequestStep extends ReadStep, Request {
  readonly type: 'request';
  readonly intervalMs: number;
  /** For a step that only some devices of a profile answer. It is passed over while this gives false. */
  readonly applies?: () => boolean;
}

/** Joins the packets of one stream into frames, with an error for what is damaged. `at` is the time of arrival. */
export type FrameJoiner = (packet: Buffer, at: number) => readonly (Buffer | Error)[];

export interface NotifyStep extends BaseStep {
  readonly type: 'read_notify';
  /** Makes the decoder of one subscription. It may keep state, and yield any number of messages for a packet. */
  readonly decoder: () => (data: Buffer) => readonly Readings[];
  /** With it, the decoder gets frames in place of packets. */
  readonly createJoiner?: () => FrameJoiner;
}

export type TimedStep = PeriodicStep | PeriodicWriteStep | RequestStep;
export type Step = WriteStep | OnceStep | NotifyStep | TimedStep;

/** The writes that carry one `send`. They go out in order, with no other write between them. */
export interface Outgoing {
  readonly writes: readonly (Target & { readonly data: Buffer })[];
  /** Follows the writes. `check` throws an `EdgeError` if its answer is a refusal. */
  readonly confirmed?: Request & { readonly check: (answer: Buffer) => void };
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
  /** It wants a link at all times, whatever its steps. */
  readonly stayConnected?: boolean;
  /** The device is awake only around a measurement, so neither its absence nor its hanging up is a fault. */
  readonly sleeps?: boolean;
}
