import { z } from 'zod';
import { compileProtobuf } from '../../src/codec/protobuf/protobuf';
import { READY_MADE, READY_MADE_NAMES } from '../../src/codec/struct/ready-made';
import { invalidSchema } from '../../src/codec/struct/schema';
import { compileStruct, type Struct } from '../../src/codec/struct/struct';
import { booleanSetting, choiceSetting, textSetting } from '../shared/settings';
import { parsePayloadTypes } from './payload-types';

const error = 'must have a line such as "51 = Heartbeat" for each type';

export const settings = z.object({
  action: choiceSetting('decode', 'encode').default('decode'),
  format: choiceSetting('fields', 'protobuf', ...READY_MADE_NAMES).default('fields'),
  registers: booleanSetting().default(false),
  schema: z.unknown().optional(),
  messageType: textSetting().optional(),
  payloadTypes: z.preprocess(parsePayloadTypes, z.record(z.string(), z.string(), { error })).optional(),
  typeField: textSetting().optional(),
  payloadField: textSetting().optional(),
});

/** Only Protocol Buffers take a moment, as their library loads. */
export function codecFor({
  format,
  schema,
  registers,
  ...options
}: z.output<typeof settings>): Struct | Promise<Struct> {
  if (format === 'fields') return compileStruct(schema ?? [], registers ? 'big' : 'little');
  if (format !== 'protobuf') return compileStruct(READY_MADE[format]);
  if (typeof schema !== 'string') throw invalidSchema('', 'it must be the text of a .proto');
  return compileProtobuf({ ...options, proto: schema });
}
