import type { VNode } from 'preact';
import { singleLine } from '../../../src/base/text';
import { useList } from '../context';
import { DecideButton } from '../parts/decide-button';
import { Button } from '../parts/fields';
import { OnlineDot, SignalBars } from '../parts/signal';
import { isOnline, makeOf, presenceOf, STATUS_LABELS, titleOf } from '../wording';
import { type SectionProps, SECTIONS } from './device-sections';
import { Panel } from './panel';

/** All that is known of a device, uncut. */
export function DevicePanel({ device }: SectionProps): VNode {
  const { now, canDecide, actions, open } = useList();
  const { status, problem, rssi } = device;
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
      {SECTIONS.map((Section, index) => (
        <Section key={index} device={device} />
      ))}
    </Panel>
  );
}
