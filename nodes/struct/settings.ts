import { z } from 'zod';
import { compileProtobuf } from '../../src/codec/protobuf/protobuf';
import { invalidSchema } from '../../src/codec/struct/schema';
import { compileStruct, type Struct } from '../../src/codec/struct/struct';
import { choiceSetting, textSetting } from '../shared/settings';
import { parsePayloadTypes } from './payload-types';

const error = 'must have a line such as "51 = Heartbeat" for each type';

export const settings = z.object({
  action: choiceSetting('decode', 'encode').default('decode'),
  format: choiceSetting('fields', 'protobuf').default('fields'),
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
  ...options
}: z.output<typeof settings>): Struct | Promise<Struct> {
  if (format === 'fields') return compileStruct(schema ?? []);
  if (typeof schema !== 'string') throw invalidSchema('', 'it must be the text of a .proto');
  return compileProtobuf({ ...options, proto: schema });
}
