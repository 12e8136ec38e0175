// Checks plans from outside, and gives them the one spelling in which they are stored.
import { z } from 'zod';
import type { Instruction, Plan } from '../../../devices/model/device';
import { LONGEST_VALUE } from '../../limits';
import { parseDecode } from './decode';
import { parseFrame } from './frame';
import {
  fields,
  fromBase64,
  intervalField,
  invalidPlan,
  parsePart,
  UUID_ERROR,
  uuidField,
  wholeNumber,
} from '../model/fields';
import { PROFILES } from '../profiles';
import type { Profile } from '../profiles/common/profile';

export const MAX_INSTRUCTIONS = 100;
const TYPES = [
  'read_once',
  'write_at_init',
  'write_at_exit',
  'read_periodic',
  'read_notify',
  'request',
] as const;
const TIMED: readonly string[] = ['read_periodic', 'request'];
const OF_REQUESTS = ['write_uuid', 'write_service_uuid', 'timeout_in_ms', 'answer'] as const;
const OF_ANSWERS = ['frame', 'decode', 'timeout_in_ms', 'answer'] as const;

const dataError = `must be 1 to ${LONGEST_VALUE} bytes in base64, such as AQ== for the byte 1`;
const nameError = 'must be a name of up to 64 characters, such as temperature';
const listError = `must be a list of up to ${MAX_INSTRUCTIONS} instructions`;

const planFields = fields({
  profile: z.string({ error: "must be a profile's name" }).optional(),
  instructions: z.array(z.unknown(), { error: listError }).max(MAX_INSTRUCTIONS, listError).default([]),
  options: z.unknown().optional(),
  stayConnected: z.boolean({ error: 'must be true or false' }).optional(),
});

const instructionFields = fields({
  type: z.enum(TYPES, { error: `must be one of ${TYPES.join(', ')}` }),
  characteristic_uuid: uuidField.optional(),
  service_uuid: uuidField.optional(),
  write_uuid: uuidField.optional(),
  write_service_uuid: uuidField.optional(),
  interval_in_ms: intervalField.optional(),
  timeout_in_ms: wholeNumber(100, 120_000).optional(),
  answer: z.literal('read', { error: 'must be read, or be left out' }).optional(),
  data: z.string({ error: dataError }).trim().refine(isValue, dataError).optional(),
  name: z
    .string({ error: nameError })
    .trim()
    .regex(/^\P{Cc}{1,64}$/u, nameError)
    .refine((name) => !(name in Object.prototype), 'is a reserved word')
    .optional(),
  frame: z.unknown().optional(),
  decode: z.unknown().optional(),
});

type InstructionFields = z.infer<typeof instructionFields>;

function isValue(text: string): boolean {
  const length = fromBase64(text)?.length ?? 0;
  return length > 0 && length <= LONGEST_VALUE;
}

export function findProfile(name: string): Profile {
  const profile = PROFILES.find((each) => each.name === name.trim().toLowerCase());
  if (profile) return profile;
  throw invalidPlan(
    'plan.profile',
    `must be one of ${PROFILES.map((each) => each.name).join(', ')}, or null`,
  );
}

/** The first field that is missing or out of place, and what is wrong with it. */
function misfitOf(given: InstructionFields): readonly [field: string, fault: string] | undefined {
  const { type, characteristic_uuid, write_uuid, data } = given;
  const stray = (
    names: readonly (keyof InstructionFields)[],
    owner: string,
  ): [string, string] | undefined => {
    const name = names.find((each) => given[each] !== undefined);
    return name && [name, `goes only with ${owner}`];
  };
  if (TIMED.includes(type) && given.interval_in_ms === undefined)
    return ['interval_in_ms', `must be given for ${type}`];
  if (type !== 'request') {
    if (characteristic_uuid === undefined) return ['characteristic_uuid', UUID_ERROR];
    if (type.startsWith('write') && data === undefined) return ['data', dataError];
    return (
      stray(OF_REQUESTS, 'request') ??
      stray(type === 'read_notify' ? [] : ['frame'], 'request and read_notify')
    );
  }
  if (write_uuid === undefined) {
    if (characteristic_uuid === undefined) return ['characteristic_uuid', 'or write_uuid must be given'];
    return stray(['data', 'write_service_uuid'], 'write_uuid');
  }
  if (data === undefined) return ['data', dataError];
  return characteristic_uuid === undefined ? stray(OF_ANSWERS, 'characteristic_uuid') : undefined;
}

function parseInstruction(given: unknown, index: number): Instruction {
  const place = `plan.instructions[${index}]`;
  const parsed = parsePart(instructionFields, given, place);
  const misfit = misfitOf(parsed);
  if (misfit) throw invalidPlan(`${place}.${misfit[0]}`, misfit[1]);
  const { decode, frame, ...plain } = parsed;
  const instruction = frame === undefined ? plain : { ...plain, frame: parseFrame(frame, `${place}.frame`) };
  if (decode === undefined) return instruction;
  const settings = parseDecode(decode, `${place}.decode`, instruction.characteristic_uuid);
  return { ...instruction, decode: typeof decode === 'string' ? settings.type : settings };
}

export function parsePlan(given: unknown): Plan {
  const parsed = parsePart(planFields, given, 'plan');
  const instructions = parsed.instructions.map(parseInstruction);
  const stay = parsed.stayConnected === true && { stayConnected: true };
  if (parsed.profile === undefined) {
    if (Object.keys(parsed.options ?? {}).length > 0) throw invalidPlan('plan.options', 'need a profile');
    return { profile: null, instructions, ...stay };
  }
  const profile = findProfile(parsed.profile);
  const options = profile.parseOptions(parsed.options);
  return {
    profile: profile.name,
    instructions,
    ...(Object.keys(options).length > 0 && { options }),
    ...stay,
  };
}

/** What a plan says in vain. Such plans have been stored, so they are not refused. */
export function planNotices({ instructions }: Plan): string[] {
  return instructions.flatMap(({ type, interval_in_ms }, index) =>
    interval_in_ms === undefined || TIMED.includes(type)
      ? []
      : `plan.instructions[${index}].interval_in_ms does nothing for ${type}. To write or to take one notification at an interval, use the instruction request.`,
  );
}
