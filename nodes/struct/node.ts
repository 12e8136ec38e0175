import { toEdgeError } from '../../src/base/errors';
import { payloadBytes } from '../../src/codec/hex';
import { registerBytes, toRegisters } from '../../src/codec/struct/registers';
import type { Struct } from '../../src/codec/struct/struct';
import type { Message } from '../shared/context';
import { defineNode } from '../shared/define';
import { addTryItRoute } from '../shared/try-it';
import { codecFor, settings } from './settings';
import { tryStruct } from './trial';

export default defineNode('edge-struct', {
  settings,
  setUp: (red) => addTryItRoute(red, 'edge-struct', tryStruct),
  start(context, options) {
    const inRegisters = options.registers && options.format === 'fields';
    const bytesOf = inRegisters ? registerBytes : payloadBytes;
    const convert = (struct: Struct, message: Message): void => {
      if (options.action === 'decode') message.payload = struct.decode(bytesOf(message.payload), message);
      else {
        const bytes = struct.encode(message.payload, message);
        message.payload = inRegisters ? toRegisters(bytes) : bytes;
      }
      context.send(message);
    };
    const codec = codecFor(options);
    if (codec instanceof Promise) {
      context.onInput(async (message) => convert(await codec, message));
      codec.catch((error: unknown) => context.refuse(toEdgeError(error)));
    } else context.onInput((message) => convert(codec, message));
  },
});
