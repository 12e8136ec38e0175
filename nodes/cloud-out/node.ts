import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import type { Stop } from '../../src/base/clock';
import { envelopeBody, payloadBody, timeOf } from '../../src/cloud/body';
import { compileTopic } from '../../src/cloud/topic';
import { defineNode } from '../shared/define';
import { booleanSetting, choiceSetting, integerSetting, textSetting } from '../shared/settings';
import { uplinkService } from '../uplink/service';
import { uplinkStatus } from '../uplink/status';

// The counts change with every message.
const STATUS_DELAY_MS = 100;
// Where a waiting message goes if its uplink is changed from a hub to a broker.
const SPARE_TOPIC = 'edge/{{gatewayId}}';

const settings = z.object({
  uplink: textSetting().optional(),
  topic: textSetting().default('edge/{{device.id}}'),
  qos: integerSetting(0, 1).default(1),
  retain: booleanSetting().default(false),
  body: choiceSetting('envelope', 'payload').default('envelope'),
});

export default defineNode('edge-cloud-out', {
  settings,
  start(context, { retain, ...wanted }) {
    const { clock } = context;
    const uplink = context.use(uplinkService, wanted.uplink);
    const topicOf = compileTopic(uplink.hasTopics ? wanted.topic : SPARE_TOPIC, uplink.gatewayId);
    const qos = wanted.qos === 0 ? 0 : 1;
    const notes = { source: context.node.id };

    context.onInput((message) => {
      const topic = topicOf(message);
      const time = timeOf(message) ?? clock.now();
      const { body, content } =
        wanted.body === 'payload' ? payloadBody(message) : envelopeBody(message, uplink.gatewayId, time);
      return uplink.send({ topic, body, content, qos, retain, time, notes });
    });
    context.onClose(
      uplink.rejected.listen(({ error, message: { topic, body, content, notes: stored } }) => {
        if (stored?.source !== notes.source) return;
        context.report(error, { topic, payload: content === 'bytes' ? Buffer.from(body) : body.toString() });
      }),
    );

    let cancelStatus: Stop | undefined;
    const showStatus = (): void => {
      cancelStatus = undefined;
      context.status(uplinkStatus(uplink));
    };
    showStatus();
    context.onClose(() => cancelStatus?.());
    context.onClose(uplink.changed.listen(() => (cancelStatus ??= clock.after(STATUS_DELAY_MS, showStatus))));
    // Node-RED delivers a message one turn after it was sent, so some may still be on their way here.
    context.onClose(() => nextTurn());
  },
});
