import { z } from 'zod';
import type { Radio } from '../../src/ble/radio/radio';
import { Presence } from '../../src/ble/scan/presence';
import { isAutomatic } from '../../src/devices/store/changes';
import type { Directory } from '../../src/devices/model/directory';
import { approvalsService } from '../approvals/service';
import { ownDecoderFor, ownFormatSettings } from '../ble-decode/own-format';
import { radioService } from '../radio/service';
import { radioStatus } from '../radio/status';
import type { Message, NodeContext } from '../shared/context';
import { defineNode } from '../shared/define';
import {
  booleanSetting,
  choiceSetting,
  integerSetting,
  numberSetting,
  textSetting,
} from '../shared/settings';
import { working } from '../shared/status';
import { parseFilters, rssiSetting } from './filter-settings';
import { backpressureFor } from './backpressure';
import { REPEAT_AFTER_MS, startScan } from './start-scan';

const DAY_SECONDS = 86_400;

const settings = z.looseObject({
  radio: textSetting().optional(),
  approvals: textSetting().optional(),
  minIntervalMs: numberSetting(0, DAY_SECONDS * 1000).default(REPEAT_AFTER_MS),
  scanMode: choiceSetting('active', 'passive').default('active'),
  identifyBy: choiceSetting('address', 'beacon').default('address'),
  listRotating: booleanSetting().default(false),
  enterRssi: rssiSetting(),
  hysteresisDb: numberSetting(0, 60).default(5),
  smoothing: integerSetting(1, 100).default(5),
  graceSeconds: numberSetting(0.5, DAY_SECONDS).default(30),
  ...ownFormatSettings.shape,
});

function trackPresence(
  context: NodeContext,
  { enterRssi, hysteresisDb, smoothing, graceSeconds }: z.infer<typeof settings>,
  { radio, directory, send }: { radio: Radio; directory?: Directory; send: (message: Message) => void },
): Pick<Presence, 'hear'> {
  const presence = new Presence({
    clock: context.clock,
    enterRssi,
    hysteresisDb,
    smoothing,
    graceMs: graceSeconds * 1000,
    isRadioDown: () => radio.capabilities.live && radio.state.kind !== 'ready',
    isAlwaysTracked: (id) => directory?.get(id)?.status === 'approved',
    send,
  });
  context.onClose(presence.stop);
  const stopFollowing = directory?.changed.listen(({ id, before, after }) => {
    // A gate has stopped its `enter`, unless a rule approved the device on arrival.
    const isApproval = after?.status === 'approved' && before?.status !== 'approved';
    if (isApproval && !isAutomatic(after.decidedBy)) presence.repeat(id);
  });
  context.onClose(() => stopFollowing?.());
  // A deploy can change a node's wires without starting it again.
  const node = context.node as { wires?: string[][] };
  return {
    hear(subject, rssi, now) {
      if (node.wires?.[1]?.length) presence.hear(subject, rssi, now);
    },
  };
}

export default defineNode('edge-ble-scan', {
  settings,
  start(context, wanted) {
    const own = ownDecoderFor(wanted);
    const filters = parseFilters(wanted, own && wanted.ownName);
    const radio = context.use(radioService, wanted.radio);
    const directory =
      wanted.approvals === undefined ? undefined : context.use(approvalsService, wanted.approvals);

    const backpressure = backpressureFor(radio, context.red, context.clock);
    const sendTo = (output: number) => (message: Message) => {
      backpressure?.follow(message);
      context.send(message, output);
    };
    const stopScan = startScan(radio, backpressure, {
      clock: context.clock,
      minIntervalMs: wanted.minIntervalMs,
      filters,
      passive: wanted.scanMode === 'passive',
      byBeaconId: wanted.identifyBy === 'beacon',
      listRotating: wanted.listRotating,
      directory,
      ownDecoder: own,
      presence: trackPresence(context, wanted, { radio, directory, send: sendTo(2) }),
      send: sendTo(1),
    });
    context.onClose(stopScan);

    const showStatus = (): void => context.status(radioStatus(radio, working('scanning')));
    context.onClose(radio.stateChanged.listen(showStatus));
    showStatus();
  },
});
