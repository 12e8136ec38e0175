import type { FrameOutput } from '../../src/codec/framing/delivery';
import { countBytes } from '../../src/codec/framing/format/faults';
import { resolveFormat } from '../../src/codec/framing/format/format';
import { DEFAULTS } from '../../src/codec/framing/format/defaults';
import { FrameReader } from '../../src/codec/framing/reader';
import { tryDecoding, tryEncoding } from '../../src/codec/framing/try-frames';
import { FrameWriter } from '../../src/codec/framing/writer';
import type { TrialLine } from '../../src/codec/trial';
import type { NodeContext } from '../shared/context';
import { defineNode } from '../shared/define';
import { parseSettings } from '../shared/settings';
import { addTryItRoute } from '../shared/try-it';
import { frameSettings } from './settings';

const TYPE = 'edge-frame';

function tryIt(raw: object, bytes: Buffer): TrialLine[] {
  const settings = parseSettings(frameSettings, raw);
  // A fixed frame is as large as its settings say, however little is pasted.
  const maxFrameBytes = settings.maxFrameBytes && Math.min(settings.maxFrameBytes, DEFAULTS.maxFrameBytes);
  return settings.action === 'decode'
    ? tryDecoding(resolveFormat(settings), bytes)
    : tryEncoding(resolveFormat({ ...settings, maxFrameBytes }), settings.pieceBytes, bytes);
}

function outputOf(context: NodeContext): FrameOutput {
  return {
    send(source, contents) {
      const message = Object.assign(context.red.util.cloneMessage(source), contents);
      // Node-RED gives a message without an id a new one.
      context.send({ ...message, _msgid: undefined });
    },
    report: (error, message) => context.report(error, message),
  };
}

function watchDisconnects(context: NodeContext, reader: FrameReader): void {
  const listener = ({ status }: { status?: unknown }): void => reader.noteStatus(status);
  const { events } = context.red;
  // A flow may hold more of these nodes than the ten listeners at which an emitter warns of a leak.
  const allow = (more: number): void => {
    if (events.getMaxListeners() > 0) events.setMaxListeners(events.getMaxListeners() + more);
  };
  allow(1);
  events.on('node-status', listener);
  context.onClose(() => {
    events.off('node-status', listener);
    allow(-1);
  });
}

export default defineNode(TYPE, {
  settings: frameSettings,
  setUp: (red) => addTryItRoute(red, TYPE, tryIt),
  start(context, settings) {
    const Framer = settings.action === 'decode' ? FrameReader : FrameWriter;
    const framer = new Framer(resolveFormat(settings), settings, outputOf(context), context.clock);
    context.onInput((message) => framer.receive(message));
    context.onClose(() => {
      const { bytes, messages } = framer.stop();
      if (bytes > 0) context.warn(`Stopped with ${countBytes(bytes)} of partial frames, which are dropped.`);
      if (messages > 0) context.warn(`Stopped before the end of ${messages} of its messages.`);
    });
    if (framer instanceof FrameReader) watchDisconnects(context, framer);
  },
});
