import type { VNode } from 'preact';
import { singleLine } from '../../../src/base/text';
import type { DeviceView } from '../../../src/devices/model/api-types';
import { useList } from '../context';
import { DecideButton } from '../parts/decide-button';
import { Button } from '../parts/fields';
import { OnlineDot, SignalBars } from '../parts/signal';
import { PlanSummary } from '../plan/plan-summary';
import { authorOf, isOnline, makeOf, presenceOf, STATUS_LABELS, timeAgo, titleOf } from '../wording';
import { KeyForm, LabelsForm } from './device-forms';
import { Facts, Panel } from './panel';
import { LiveReadings } from './readings';
import { HeardDevices } from './site-panel';

interface Props {
  readonly device: DeviceView;
}

/** All that is known of a device, uncut. */
export function DevicePanel({ device }: Props): VNode {
  const { now, canDecide, actions, open } = useList();
  const { id, status, problem, rssi } = device;
  const decider = device.decidedBy ? `, by ${authorOf(device.decidedBy)}` : '';
  const decided = status !== 'pending' && device.decidedAt !== null;
  const wantsKey = /\bkey\b/.test(problem ?? '');
  const isBluetooth = device.protocol === 'ble';
  const keyForm = canDecide && <KeyForm device={device} />;
  const forget = (): void =>
    void actions.decide([device], 'forgotten').then((worked) => worked && open(undefined));
  const decisions = (
    <div class="edge-buttons">
      <Button onClick={forget}>Forget</Button>
      <DecideButton device={device} decision="denied" />
      <DecideButton device={device} decision="approved" />
    </div>
  );
  return (
    <Panel title={titleOf(device)} subtitle={makeOf(device)} footer={canDecide && decisions}>
      <p class="edge-line edge-state">
        <b class={`edge-chip edge-${status}`}>{STATUS_LABELS[status]}</b>
        <span class="edge-seen">
          <OnlineDot online={isOnline(device)} />
          {presenceOf(device, now)}
        </span>
        {rssi !== null && <SignalBars rssi={rssi} faded={device.online !== true} />}
      </p>
      {problem && (
        <p class="edge-callout edge-problem">
          <b>Problem:</b> {singleLine(problem)}
        </p>
      )}
      {wantsKey && keyForm}
      <LiveReadings device={device} />
      <HeardDevices device={device} />
      {canDecide && <LabelsForm device={device} />}
      {(isBluetooth || device.plan) && <PlanSummary device={device} />}
      {!wantsKey && (isBluetooth || device.hasKey) && keyForm}
      <h3>Device</h3>
      <Facts
        facts={[
          ['Name', device.name],
          ['Model', device.model],
          ['Maker', device.maker],
          [isBluetooth ? 'Address' : 'ID', id],
          ['Tags', canDecide ? null : device.tags.join(', ')],
          ['Key', device.hasKey && !canDecide ? 'saved' : null],
          ['Signal', rssi === null ? null : `${rssi} dBm`],
          ['First seen', timeAgo(device.firstSeen, now)],
          [STATUS_LABELS[status], decided ? timeAgo(device.decidedAt, now) + decider : null],
        ]}
      />
      <Button onClick={() => open({ kind: 'audit', id })}>Audit trail</Button>
    </Panel>
  );
}
