import type { VNode } from 'preact';
import { singleLine } from '../../src/base/text';
import type { DeviceView } from '../../src/devices/api-types';
import { barsOf, describeReadings, makeOf, STATUS_LABELS, timeAgo, titleOf } from './wording';

/** The same for every row, so that nothing a device sends can move the rows below it. */
export const ROW_HEIGHT = 104;
const MAX_CHIPS = 6;

export type Decision = 'approved' | 'denied';

interface Props {
  readonly device: DeviceView;
  readonly now: number;
  readonly expanded: boolean;
  /** It has left the registry, and only keeps its place. */
  readonly gone: boolean;
  /** The decision on its way to the gateway. */
  readonly saving: Decision | undefined;
  readonly onToggle: () => void;
  /** Left out for a user who may only look. */
  readonly onDecide: ((decision: Decision) => void) | undefined;
}

export function DeviceRow({ device, now, expanded, gone, saving, onToggle, onDecide }: Props): VNode {
  const title = titleOf(device);

  // Both buttons keep their place and focus after a decision, so a double click cannot reverse it.
  function button(decision: Decision, verb: string): VNode {
    const made = device.status === decision;
    const text = made ? STATUS_LABELS[decision] : verb;
    const idle = made || gone || saving !== undefined;
    return (
      <button
        type="button"
        class={`edge-decide edge-${decision}${made ? ' edge-made' : ''}`}
        data-control={decision}
        aria-label={`${text} ${title}`}
        aria-disabled={idle}
        onClick={() => (idle ? undefined : onDecide?.(decision))}
      >
        {saving === decision && !made ? 'Saving…' : text}
      </button>
    );
  }

  return (
    <div class={gone ? 'edge-row edge-gone' : 'edge-row'} style={{ height: `${ROW_HEIGHT}px` }}>
      <button
        type="button"
        class="edge-summary"
        data-control="summary"
        aria-expanded={expanded}
        onClick={onToggle}
      >
        <span class="edge-line">
          <span class="edge-title">{title}</span>
          <span class="edge-seen">{gone ? 'no longer listed' : timeAgo(device.lastSeen, now)}</span>
          {device.rssi !== null && <SignalBars rssi={device.rssi} />}
        </span>
        <span class="edge-make">{makeOf(device)}</span>
      </button>
      <Chips device={device} />
      <div class="edge-line">
        <code class="edge-id">{singleLine(device.id)}</code>
        {onDecide && button('denied', 'Deny')}
        {onDecide && button('approved', 'Approve')}
      </div>
    </div>
  );
}

function Chips({ device }: { readonly device: DeviceView }): VNode {
  const readings = describeReadings(device.readings).slice(0, MAX_CHIPS);
  const waiting = device.status === 'denied' ? 'No readings' : 'No readings yet';
  return (
    <div class="edge-chips">
      {device.problem && <span class="edge-chip edge-problem">{singleLine(device.problem)}</span>}
      {readings.map(({ key, label, value, obvious }) => (
        <span class="edge-chip" key={key} title={label}>
          <span class={obvious ? 'edge-unseen' : undefined}>{label} </span>
          <b>{value}</b>
        </span>
      ))}
      {!device.problem && readings.length === 0 && <span class="edge-none">{waiting}</span>}
    </div>
  );
}

function SignalBars({ rssi }: { readonly rssi: number }): VNode {
  const bars = barsOf(rssi);
  return (
    <span class="edge-bars" role="img" aria-label={`signal ${bars} of 4`} title={`${rssi} dBm`}>
      {[1, 2, 3, 4].map((bar) => (
        <span key={bar} class={bar <= bars ? 'edge-lit' : undefined} style={{ height: `${bar * 3}px` }} />
      ))}
    </span>
  );
}
