import { z } from 'zod';
import { ACTIONS, runCommand } from '../../src/devices/actions/commands';
import { watchEvents } from '../../src/devices/views/events';
import { LONGEST_JOIN_SECONDS } from '../../src/devices/admission/permit-join';
import { shortText } from '../../src/devices/model/sighting';
import { registryService } from '../approvals/service';
import { showRegistryStatus } from '../approvals/status';
import { defineNode } from '../shared/define';
import { choiceSetting, numberSetting, textSetting } from '../shared/settings';

const settings = z.object({
  approvals: textSetting().optional(),
  action: choiceSetting(...ACTIONS).optional(),
  seconds: numberSetting(0, LONGEST_JOIN_SECONDS).default(60),
});

export default defineNode('edge-devices', {
  settings,
  start(context, { approvals, action, seconds }) {
    const registry = context.use(registryService, approvals);
    const name = shortText(context.node.name) ?? context.node.id;
    context.onInput(async (message) => {
      const reply = await runCommand(registry, message, { action, seconds, name });
      context.send(Object.assign(message, reply));
    });
    context.onClose(watchEvents(registry, context.clock, (message) => context.send(message, 2)));
    showRegistryStatus(context, registry);
  },
});
