import type { Instruction, Plan } from '../../../devices/model/device';
import { parseDecode, standardValue, valueDecoder, type DecodeSettings } from './decode';
import { framingOf, parseFrame } from './frame';
import { exchanges, frameJoiner } from '../model/frames';
import { findProfile, parsePlan } from './plan';
import type { Program, Readings, Step } from '../model/steps';

const FORMAT_WITHOUT_PROFILE = 'gatt';
/** The decoder that a frame's `output` stands for, where an instruction names none. */
const OUTPUT_DECODERS = { buffer: 'buffer', string: 'text', json: 'json' };

type Namer = (instruction: Instruction) => string;

/** Turns a plan into steps. It is checked again, as another release may have stored it. */
export function compile(stored: Plan): Program {
  const { profile: name, options, instructions, stayConnected } = parsePlan({ ...stored });
  const profile = name === null ? undefined : findProfile(name);
  const nameOf = namer(profile?.readings ?? []);
  const work = profile?.build(options);
  return {
    ...work,
    ...(stayConnected && { stayConnected }),
    format: profile?.name ?? FORMAT_WITHOUT_PROFILE,
    steps: [...(work?.steps ?? []), ...instructions.map((instruction) => stepOf(instruction, nameOf))],
  };
}

/** Gives each source its own name, the same in every message: a second `temperature` is `temperature_2`. */
function namer(reserved: readonly string[]): Namer {
  const sources = new Map(reserved.map((name) => [name, 'the profile']));
  return ({ name, service_uuid, characteristic_uuid = '', data, write_uuid, decode }) => {
    const source = JSON.stringify([
      service_uuid,
      characteristic_uuid,
      decode,
      write_uuid && [write_uuid, data],
    ]);
    const wanted = name ?? characteristic_uuid;
    let free = wanted;
    for (let count = 2; (sources.get(free) ?? source) !== source; count++) free = `${wanted}_${count}`;
    sources.set(free, source);
    return free;
  };
}

/** The names of a decoder's values, if it gives an object of them. */
function fieldNames({ type, schema }: DecodeSettings, uuid: string): readonly string[] | undefined {
  if (type === 'standard') return standardValue(uuid).names;
  if (type !== 'struct') return undefined;
  const struct = schema as { name?: string }[] | { fields: { name?: string }[] };
  return (Array.isArray(struct) ? struct : struct.fields).flatMap(({ name }) => name ?? []);
}

function readingsDecoder(instruction: Instruction, nameOf: Namer): (bytes: Buffer) => Readings {
  const { characteristic_uuid: uuid = '' } = instruction;
  const settings = parseDecode(instruction.decode ?? 'buffer', 'decode', uuid);
  const decodeValue = valueDecoder(settings, uuid);
  const listed = fieldNames(settings, uuid);
  if (!listed || (settings.type === 'struct' && instruction.name !== undefined)) {
    const name = nameOf(instruction);
    return (bytes) => {
      const value = decodeValue(bytes);
      return value === undefined ? {} : { [name]: value };
    };
  }
  // Each field is a reading. Its name is taken now, so that it does not depend on which read succeeds first.
  const names = new Map<string, string>();
  const nameOfField = (field: string): string => {
    // The instruction's own name goes to a standard characteristic's main value.
    const name = field === listed[0] ? (instruction.name ?? field) : field;
    const taken = names.get(field) ?? nameOf({ ...instruction, name });
    names.set(field, taken);
    return taken;
  };
  for (const field of listed) nameOfField(field);
  return (bytes) =>
    Object.fromEntries(
      Object.entries(decodeValue(bytes) as Readings).map(([name, value]) => [nameOfField(name), value]),
    );
}

function stepOf(instruction: Instruction, nameOf: Namer): Step {
  const { type, characteristic_uuid: uuid, write_uuid, service_uuid } = instruction;
  const { interval_in_ms: intervalMs = 0, write_service_uuid = service_uuid } = instruction;
  const data = Buffer.from(instruction.data ?? '', 'base64');
  const writeTo =
    write_uuid === undefined ? undefined : { uuid: write_uuid, serviceUuid: write_service_uuid };
  if (writeTo && uuid === undefined) return { type: 'write_periodic', ...writeTo, data, intervalMs };
  const target = { uuid: uuid ?? '', serviceUuid: service_uuid };
  if (type === 'write_at_init' || type === 'write_at_exit') return { type, ...target, data };
  const framing = instruction.frame && framingOf(parseFrame(instruction.frame, 'frame'));
  const byOutput = framing && OUTPUT_DECODERS[framing.format.output];
  const decode = readingsDecoder({ decode: byOutput, ...instruction }, nameOf);
  switch (type) {
    case 'read_once':
      return { type, ...target, decode };
    case 'read_periodic':
      return { type, ...target, decode, intervalMs };
    case 'read_notify': {
      const createJoiner = framing && (() => frameJoiner(framing));
      return { type, ...target, createJoiner, decoder: () => (bytes) => [decode(bytes)] };
    }
    case 'request':
      return {
        ...{ type, ...target, writeTo, decode, intervalMs },
        readsAnswer: instruction.answer === 'read',
        timeoutMs: instruction.timeout_in_ms,
        createExchange: exchanges(writeTo && data, framing),
      };
  }
}
