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

export interface NotifyStep extends BaseStep {
  readonly type: 'read_notify';
  /** Makes the decoder of one subscription. It may keep state, and yield any number of messages for a packet. */
  readonly decoder: () => (data: Buffer) => readonly Readings[];
}

export type Step = WriteStep | OnceStep | PeriodicStep | NotifyStep;

export interface Program {
  /** `msg.format` of what it reads. */
  readonly format: string;
  readonly steps: readonly Step[];
}
