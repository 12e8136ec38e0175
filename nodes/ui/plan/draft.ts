// A plan while it is being typed. Every field is text, and may be unfinished.
import { fromJson } from '../../../src/base/json';
import { isObject } from '../../../src/base/values';
import type { Instruction, InstructionType, ServiceSummary } from '../../../src/devices/model/device';
import { bytesOf, fromBase64, type Notation, spell, toBase64 } from './bytes';

export type Characteristic = ServiceSummary['characteristics'][number];

/** With `none`, a request only writes, to the step's own characteristic. */
export type Answer = 'any' | 'read' | 'none';

export interface Step {
  readonly key: number;
  /** The inspected characteristic under which it is shown. Without one, its UUID is typed. */
  readonly home: string | undefined;
  readonly type: InstructionType;
  readonly uuid: string;
  readonly service: string | undefined;
  readonly seconds: string;
  /** Of a request: where its data goes, how its answer comes, and how long that may take. */
  readonly writeUuid: string;
  readonly writeService: string | undefined;
  readonly answer: Answer;
  readonly waitSeconds: string;
  /** A frame format's name, or blank for none; and its other settings as JSON. */
  readonly frame: string;
  readonly frameSettings: string;
  readonly data: string;
  readonly notation: Notation;
  readonly name: string;
  /** Blank for the gateway's default. */
  readonly decode: string;
  readonly scale: string;
  readonly byteOffset: string;
  readonly schema: string;
}

export type Options = Readonly<Record<string, unknown>>;

export interface Draft {
  /** Blank for none. */
  readonly profile: string;
  readonly options: Options;
  readonly steps: readonly Step[];
  readonly stayConnected: boolean;
}

const BLANK: Step = {
  key: 0,
  home: undefined,
  type: 'read_periodic',
  uuid: '',
  service: undefined,
  seconds: '60',
  writeUuid: '',
  writeService: undefined,
  answer: 'any',
  waitSeconds: '',
  frame: '',
  frameSettings: '',
  data: '',
  notation: 'hex',
  name: '',
  decode: '',
  scale: '',
  byteOffset: '',
  schema: '',
};

/** Whether it only writes. */
export function isWrite({ type, answer }: Step): boolean {
  return type.startsWith('write') || (type === 'request' && answer === 'none');
}

export function hasData(step: Step): boolean {
  return isWrite(step) || (step.type === 'request' && step.writeUuid.trim() !== '');
}

export function isTimed({ type }: Pick<Step, 'type'>): boolean {
  return type === 'read_periodic' || type === 'request';
}

export function takesFrame(step: Step): boolean {
  return step.type === 'read_notify' || (step.type === 'request' && !isWrite(step));
}

/** The kind of step whose needs its characteristic must meet. */
export function needsLike(step: Step): InstructionType {
  if (step.type !== 'request' || step.answer === 'any') return step.type;
  return step.answer === 'read' ? 'read_periodic' : 'write_at_init';
}

export function homeOf(service: string, characteristic: string): string {
  return `${service}/${characteristic}`;
}

/** A first step for a characteristic: the most useful that it allows. */
export function newStep(key: number, service?: string, characteristic?: Characteristic): Step {
  if (!service || !characteristic) return { ...BLANK, key, decode: 'hex' };
  const { uuid, properties } = characteristic;
  const notifies = properties.includes('notify') || properties.includes('indicate');
  const type = properties.includes('read') ? 'read_periodic' : notifies ? 'read_notify' : 'write_at_init';
  return { ...BLANK, key, type, uuid, service, home: homeOf(service, uuid), decode: 'hex' };
}

export function stepOf(instruction: Instruction, key: number, services: readonly ServiceSummary[]): Step {
  const {
    type,
    characteristic_uuid,
    write_uuid = '',
    interval_in_ms,
    timeout_in_ms,
    decode = '',
  } = instruction;
  const { service_uuid, write_service_uuid: writeService = service_uuid } = instruction;
  const onlyWrites = characteristic_uuid === undefined;
  const [uuid, service] = onlyWrites ? [write_uuid, writeService] : [characteristic_uuid, service_uuid];
  const { format, ...frameSettings } = instruction.frame ?? {};
  const owner = services.find(
    (each) => (service ?? each.uuid) === each.uuid && each.characteristics.some((one) => one.uuid === uuid),
  );
  const settings = typeof decode === 'string' ? { type: decode } : decode;
  const textOf = (value: unknown): string =>
    typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  const bytes = fromBase64(instruction.data ?? '');
  // One or two bytes are a switch or a number, even where they happen to be letters.
  const text = bytes.length > 2 ? spell(bytes, 'text') : undefined;
  return {
    key,
    home: owner && homeOf(owner.uuid, uuid),
    type,
    uuid,
    service,
    seconds: interval_in_ms === undefined ? BLANK.seconds : String(interval_in_ms / 1000),
    writeUuid: onlyWrites ? '' : write_uuid,
    writeService,
    answer: onlyWrites ? 'none' : (instruction.answer ?? 'any'),
    waitSeconds: timeout_in_ms === undefined ? '' : String(timeout_in_ms / 1000),
    frame: textOf(format),
    frameSettings: Object.keys(frameSettings).length > 0 ? JSON.stringify(frameSettings) : '',
    data: text ?? spell(bytes, 'hex') ?? '',
    notation: text === undefined ? 'hex' : 'text',
    name: instruction.name ?? '',
    decode: textOf(settings.type),
    scale: textOf(settings.scale),
    byteOffset: textOf(settings.byteOffset),
    schema: settings.schema === undefined ? '' : JSON.stringify(settings.schema, null, 1),
  };
}

/** Phones in much of the world offer only a decimal comma. */
export function numberOf(typed: string): number {
  return typed.trim() === '' ? NaN : Number(typed.replace(',', '.'));
}

export function decodeOf({ decode: type, scale, byteOffset, schema }: Step): Instruction['decode'] {
  const settings = {
    ...(scale.trim() && { scale: numberOf(scale) }),
    ...(byteOffset.trim() && { byteOffset: numberOf(byteOffset) }),
    ...(type === 'struct' && { schema }),
  };
  if (type === '') return undefined;
  return Object.keys(settings).length > 0 ? { type, ...settings } : type;
}

function frameSettingsOf({ frameSettings }: Step): object | undefined {
  const settings = frameSettings.trim() === '' ? {} : fromJson(frameSettings);
  return isObject(settings) ? settings : undefined;
}

/** What keeps the typed text from being an instruction at all. The gateway checks the rest. */
export function slipOf(step: Step): string | undefined {
  if (step.uuid.trim() === '') return 'Type the UUID of the characteristic.';
  if (isTimed(step) && !(numberOf(step.seconds) > 0))
    return `Give the time between ${step.type === 'request' ? 'requests' : 'reads'} in seconds, such as 60.`;
  if (hasData(step)) {
    const bytes = bytesOf(step.data, step.notation);
    if (!bytes) return 'Hex needs two digits from 0 to 9 and a to f for each byte, such as 01 ff.';
    if (bytes.length === 0) return 'Type the data to write.';
  }
  if (isWrite(step)) return undefined;
  if (step.type === 'request' && step.waitSeconds.trim() && !(numberOf(step.waitSeconds) > 0))
    return 'Give the wait for the answer in seconds, such as 5.';
  if (takesFrame(step) && step.frame && !frameSettingsOf(step))
    return 'Give the frame’s settings as JSON, such as { "magic": "aa 55" }.';
  if (step.scale.trim() && !Number.isFinite(numberOf(step.scale)))
    return 'Multiply by a number, such as 0.01.';
  if (step.byteOffset.trim() && !/^\d+$/.test(step.byteOffset.trim())) return 'Skip a whole number of bytes.';
  if (step.decode === 'struct' && step.schema.trim() === '') return 'Paste the fields, as JSON.';
  return undefined;
}

const millisecondsOf = (seconds: string): number => Math.round(numberOf(seconds) * 1000);

function requestFieldsOf({
  service,
  writeUuid,
  writeService,
  answer,
  waitSeconds,
}: Step): Partial<Instruction> {
  return {
    ...(writeUuid.trim() && {
      write_uuid: writeUuid.trim(),
      ...(writeService && writeService !== service && { write_service_uuid: writeService }),
    }),
    ...(answer === 'read' && { answer }),
    ...(waitSeconds.trim() && { timeout_in_ms: millisecondsOf(waitSeconds) }),
  };
}

export function instructionOf(step: Step): Instruction {
  const { type, service, name } = step;
  const uuid = step.uuid.trim();
  const common = {
    type,
    ...(type === 'request' && isWrite(step) ? { write_uuid: uuid } : { characteristic_uuid: uuid }),
    ...(service && { service_uuid: service }),
    ...(name.trim() && { name: name.trim() }),
    ...(isTimed(step) && { interval_in_ms: millisecondsOf(step.seconds) }),
    ...(hasData(step) && { data: toBase64(bytesOf(step.data, step.notation) ?? new Uint8Array()) }),
  };
  if (isWrite(step)) return common;
  const decode = decodeOf(step);
  return {
    ...common,
    ...(type === 'request' && requestFieldsOf(step)),
    ...(takesFrame(step) && step.frame && { frame: { ...frameSettingsOf(step), format: step.frame } }),
    ...(decode && { decode }),
  };
}
