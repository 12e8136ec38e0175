import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { Stop } from '../../src/base/clock';
import type { EdgeError } from '../../src/base/errors';
import type { Fields } from '../../src/base/values';
import { brokerFields, hubFields, readPayload, twinFields } from '../../src/cloud/commands';
import { checkFilter } from '../../src/cloud/mqtt/filter';
import { escapeLevel } from '../../src/cloud/model/topic';
import type { Uplink } from '../../src/cloud/uplink';
import type { NodeContext } from '../shared/context';
import { defineNode } from '../shared/define';
import { choiceSetting, integerSetting, textSetting } from '../shared/settings';
import { failed } from '../shared/status';
import { needsHub, uplinkService } from '../uplink/service';
import { linkStatus } from '../uplink/status';

const settings = z.object({
  uplink: textSetting().optional(),
  kind: choiceSetting('message', 'method', 'twin').default('message'),
  topic: textSetting().default('edge-commands/{{gatewayId}}/#'),
  qos: integerSetting(0, 1).default(1),
  method: textSetting().optional(),
  output: choiceSetting('auto', 'json', 'string', 'buffer').default('auto'),
});

function listen(
  context: NodeContext,
  { hub, subscriptions, gatewayId }: Uplink,
  wanted: z.infer<typeof settings>,
  answered: (refusal?: EdgeError) => void,
): Stop {
  const pass = (fields: Fields, body: Buffer): void => {
    try {
      context.send({ ...fields, payload: readPayload(body, wanted.output) });
    } catch (error) {
      context.report(error, { ...fields, payload: Buffer.from(body) });
    }
  };
  if (!hub) {
    if (wanted.kind !== 'message') throw needsHub();
    const filter = wanted.topic.replace(/\{\{\s*gatewayId\s*\}\}/g, () => escapeLevel(gatewayId));
    checkFilter(filter);
    const qos = wanted.qos === 0 ? 0 : 1;
    return subscriptions.add({ filter, qos, answered, receive: (got) => pass(brokerFields(got), got.body) });
  }
  if (wanted.kind === 'message') return hub.onMessage((got) => pass(hubFields(got), got.body), answered);
  if (wanted.kind === 'method') {
    return hub.methods.listen({
      name: wanted.method,
      answered,
      receive: ({ id, name, payload }) =>
        context.send({ event: 'method', topic: name, payload, requestId: id }),
    });
  }
  // The twin is read again after each connect, which is no news to a flow.
  let last: Fields | undefined;
  return hub.onTwin((desired, reported) => {
    if (!isDeepStrictEqual(desired, last)) context.send({ ...twinFields(desired, reported) });
    last = desired;
    answered();
  });
}

export default defineNode('edge-cloud-in', {
  settings,
  start(context, wanted) {
    const uplink = context.use(uplinkService, wanted.uplink);
    const { link } = uplink;
    let refusal: EdgeError | undefined;
    const answered = (error?: EdgeError): void => {
      if (error && !refusal) context.logFault(error);
      refusal = error;
      context.status(error ? failed(error) : linkStatus(link));
    };
    const showLink = (): void => context.status(linkStatus(link));
    context.onClose(listen(context, uplink, wanted, answered));
    context.onClose(link.changed.listen(showLink));
    showLink();
  },
});
