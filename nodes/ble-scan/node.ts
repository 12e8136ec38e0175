import { z } from 'zod';
import { ownDecoder } from '../../src/ble/adverts/own-format';
import { Scanner } from '../../src/ble/scan/scanner';
import { approvalsService } from '../approvals/service';
import { radioService } from '../radio/service';
import { radioStatus } from '../radio/status';
import { defineNode } from '../shared/define';
import { choiceSetting, numberSetting, textSetting } from '../shared/settings';
import { working } from '../shared/status';

const DAY_MS = 86_400_000;

export default defineNode('edge-ble-scan', {
  settings: z.object({
    radio: textSetting().optional(),
    approvals: textSetting().optional(),
    minIntervalMs: numberSetting(0, DAY_MS).default(1000),
    ownSection: choiceSetting('none', 'manufacturer', 'service').default('none'),
    ownId: textSetting().default(''),
    ownName: textSetting().default('custom'),
    schema: z.unknown().optional(),
  }),
  start(context, { ownSection: section, ownId: id, ownName: name, schema, ...settings }) {
    const radio = context.use(radioService, settings.radio);
    const scanner = new Scanner({
      clock: context.clock,
      minIntervalMs: settings.minIntervalMs,
      directory:
        settings.approvals === undefined ? undefined : context.use(approvalsService, settings.approvals),
      ownDecoder: section === 'none' ? undefined : ownDecoder({ name, section, id, schema }),
      send: (message) => context.send({ ...message }),
    });
    const showStatus = (): void => context.status(radioStatus(radio, working('scanning')));
    context.onClose(radio.stateChanged.listen(showStatus));
    context.onClose(radio.scan((reports) => scanner.hear(reports), { active: true }));
    showStatus();
  },
});
