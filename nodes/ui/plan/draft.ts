// A plan while it is being typed. Every field is text, and may be unfinished.
import type { Instruction, InstructionType, ServiceSummary } from '../../../src/devices/model/device';
import { bytesOf, fromBase64, type Notation, spell, toBase64 } from './bytes';

export type Characteristic = ServiceSummary['characteristics'][number];

export interface Step {
  readonly key: number;
  /** The inspected characteristic under which it is shown. Without one, its UUID is typed. */
  readonly home: string | undefined;
  readonly type: InstructionType;
  readonly uuid: string;
  readonly service: string | undefined;
  readonly seconds: string;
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
}

const BLANK: Step = {
  key: 0,
  home: undefined,
  type: 'read_periodic',
  uuid: '',
  service: undefined,
  seconds: '60',
  data: '',
  notation: 'hex',
  name: '',
  decode: '',
  scale: '',
  byteOffset: '',
  schema: '',
};

export function isWrite({ type }: Pick<Step, 'type'>): boolean {
  return type.startsWith('write');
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
  const { type, characteristic_uuid: uuid, service_uuid: service, interval_in_ms, decode = '' } = instruction;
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

/** What keeps the typed text from being an instruction at all. The gateway checks the rest. */
export function slipOf(step: Step): string | undefined {
  if (step.uuid.trim() === '') return 'Type the UUID of the characteristic.';
  if (isWrite(step)) {
    const bytes = bytesOf(step.data, step.notation);
    if (!bytes) return 'Hex needs two digits from 0 to 9 and a to f for each byte, such as 01 ff.';
    return bytes.length === 0 ? 'Type the data to write.' : undefined;
  }
  if (step.type === 'read_periodic' && !(numberOf(step.seconds) > 0))
    return 'Give the time between reads in seconds, such as 60.';
  if (step.scale.trim() && !Number.isFinite(numberOf(step.scale)))
    return 'Multiply by a number, such as 0.01.';
  if (step.byteOffset.trim() && !/^\d+$/.test(step.byteOffset.trim())) return 'Skip a whole number of bytes.';
  if (step.decode === 'struct' && step.schema.trim() === '') return 'Paste the fields, as JSON.';
  return undefined;
}

export function instructionOf(step: Step): Instruction {
  const { type, uuid, service, name } = step;
  const common = {
    type,
    characteristic_uuid: uuid.trim(),
    ...(service && { service_uuid: service }),
    ...(name.trim() && { name: name.trim() }),
  };
  if (isWrite(step))
    return { ...common, data: toBase64(bytesOf(step.data, step.notation) ?? new Uint8Array()) };
  const decode = decodeOf(step);
  return {
    ...common,
    ...(type === 'read_periodic' && { interval_in_ms: Math.round(numberOf(step.seconds) * 1000) }),
    ...(decode && { decode }),
  };
}
