// Checks plans from outside, and gives them the one spelling in which they are stored.
import { z } from 'zod';
import type { Instruction, Plan } from '../../../devices/model/device';
import { LONGEST_VALUE } from '../../limits';
import { parseDecode } from './decode';
import { fields, fromBase64, intervalField, invalidPlan, parsePart, uuidField } from '../model/fields';
import { PROFILES } from '../profiles';
import type { Profile } from '../profiles/common/profile';

export const MAX_INSTRUCTIONS = 100;
const TYPES = ['read_once', 'write_at_init', 'write_at_exit', 'read_periodic', 'read_notify'] as const;

const dataError = `must be 1 to ${LONGEST_VALUE} bytes in base64, such as AQ== for the byte 1`;
const nameError = 'must be a name of up to 64 characters, such as temperature';
const listError = `must be a list of up to ${MAX_INSTRUCTIONS} instructions`;

const planFields = fields({
  profile: z.string({ error: "must be a profile's name" }).optional(),
  instructions: z.array(z.unknown(), { error: listError }).max(MAX_INSTRUCTIONS, listError).default([]),
  options: z.unknown().optional(),
});

const instructionFields = fields({
  type: z.enum(TYPES, { error: `must be one of ${TYPES.join(', ')}` }),
  characteristic_uuid: uuidField,
  service_uuid: uuidField.optional(),
  interval_in_ms: intervalField.optional(),
  data: z.string({ error: dataError }).trim().refine(isValue, dataError).optional(),
  name: z
    .string({ error: nameError })
    .trim()
    .regex(/^\P{Cc}{1,64}$/u, nameError)
    .refine((name) => !(name in Object.prototype), 'is a reserved word')
    .optional(),
  decode: z.unknown().optional(),
});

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

function parseInstruction(given: unknown, index: number): Instruction {
  const place = `plan.instructions[${index}]`;
  const { decode, ...instruction } = parsePart(instructionFields, given, place);
  const { type, interval_in_ms, data } = instruction;
  if (type === 'read_periodic' && interval_in_ms === undefined) {
    throw invalidPlan(`${place}.interval_in_ms`, 'must be given for read_periodic');
  }
  if (type.startsWith('write') && data === undefined) throw invalidPlan(`${place}.data`, dataError);
  if (decode === undefined) return instruction;
  const settings = parseDecode(decode, `${place}.decode`, instruction.characteristic_uuid);
  return { ...instruction, decode: typeof decode === 'string' ? settings.type : settings };
}

export function parsePlan(given: unknown): Plan {
  const parsed = parsePart(planFields, given, 'plan');
  const instructions = parsed.instructions.map(parseInstruction);
  if (parsed.profile === undefined) {
    if (Object.keys(parsed.options ?? {}).length > 0) throw invalidPlan('plan.options', 'need a profile');
    return { profile: null, instructions };
  }
  const profile = findProfile(parsed.profile);
  const options = profile.parseOptions(parsed.options);
  return { profile: profile.name, instructions, ...(Object.keys(options).length > 0 && { options }) };
}
