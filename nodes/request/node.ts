import { z } from 'zod';
import { EdgeError, invalidSetting } from '../../src/base/errors';
import { isObject } from '../../src/base/values';
import { WaitingRequests } from '../../src/codec/requests';
import type { Message, NodeContext } from '../shared/context';
import { defineNode } from '../shared/define';
import { choiceSetting, integerSetting, textSetting } from '../shared/settings';
import { idle, working } from '../shared/status';
import { DEFAULTS, RANGES } from './defaults';

const settings = z.object({
  action: choiceSetting('send', 'match').default('send'),
  channel: textSetting().default(''),
  idProperty: textSetting().optional(),
  idType: choiceSetting('number', 'string').default('number'),
  maxId: integerSetting(...RANGES.maxId).default(DEFAULTS.maxId),
  timeoutMs: integerSetting(...RANGES.timeoutMs).default(DEFAULTS.timeoutMs),
  maxWaiting: integerSetting(...RANGES.maxWaiting).default(DEFAULTS.maxWaiting),
});

type Settings = z.output<typeof settings>;
type Path = readonly string[];
/** The sending nodes, by tab and channel. */
type Senders = Map<string, { readonly requests: WaitingRequests<Message>; readonly idPath: Path }>;

/** What a reply brings. The rest may be left from another request: tcp request copies the latest one. */
const REPLY_PROPERTIES = ['payload', 'header', 'frameType'];

function parsePath(property: string): Path {
  const path = property.replace(/^msg\./, '').split('.');
  if (path.every((name) => /^[\w$-]+$/.test(name) && !(name in Object.prototype))) return path;
  throw invalidSetting('idProperty', 'must be a property of the message, such as payload.id');
}

const valueAt = (message: unknown, path: Path): unknown =>
  path.reduce((value, name) => (isObject(value) ? value[name] : undefined), message);

function withId(holder: unknown, [name, ...rest]: Path, id: unknown): unknown {
  if (name === undefined) return id;
  const fields = holder ?? {};
  if (isObject(fields) && !ArrayBuffer.isView(fields))
    return { ...fields, [name]: withId(fields[name], rest, id) };
  const text = `The id has no place, because what should hold "${name}" is no object. Put this node before the one that encodes, or change idProperty.`;
  throw new EdgeError('INVALID_PAYLOAD', text);
}

function send(context: NodeContext, options: Settings, senders: Senders, key: string): void {
  if (senders.has(key)) throw invalidSetting('channel', 'is taken by another node that sends on this tab');
  const idPath = parsePath(options.idProperty ?? DEFAULTS.idProperty);
  const requests = new WaitingRequests<Message>(options, context.clock, (count) =>
    context.status(count > 0 ? working(`${count} waiting`) : idle('none waiting')),
  );
  senders.set(key, { requests, idPath });
  context.onClose(() => {
    senders.delete(key);
    requests.stop();
  });
  context.onInput((message) => {
    const id = requests.nextId();
    const copy = context.red.util.cloneMessage(message);
    const request = withId(copy, idPath, options.idType === 'string' ? String(id) : id) as Message;
    const answered = requests.wait(id, message);
    context.send(request);
    return answered;
  });
}

function match(context: NodeContext, { idProperty }: Settings, senders: Senders, key: string): void {
  const ownPath = idProperty === undefined ? undefined : parsePath(idProperty);
  const sessionOf = (message: Message): unknown => valueAt(message, ['_session', 'id']);
  context.onInput((reply) => {
    const sender = senders.get(key);
    if (!sender) {
      const text =
        'No request node on this tab sends on this channel. Add one, or give both the same channel.';
      throw new EdgeError('NO_SENDER', text);
    }
    // One client of a server cannot answer what another was asked.
    const isSamePeer = (asked: Message): boolean =>
      valueAt(asked, ['_session', 'type']) !== valueAt(reply, ['_session', 'type']) ||
      sessionOf(asked) === sessionOf(reply);
    const request = sender.requests.answer(valueAt(reply, ownPath ?? sender.idPath), isSamePeer);
    if (!request) {
      context.send(reply, 2);
      return;
    }
    const brought = REPLY_PROPERTIES.filter((name) => name in reply).map(
      (name) => [name, reply[name]] as const,
    );
    context.send({ ...request, requestPayload: request.payload, ...Object.fromEntries(brought) });
  });
}

export default defineNode('edge-request', {
  settings,
  setUp: (): Senders => new Map(),
  start(context, options, senders) {
    const act = options.action === 'send' ? send : match;
    act(context, options, senders, `${context.node.z} ${options.channel}`);
  },
});
