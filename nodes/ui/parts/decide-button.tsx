import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/devices/model/api-types';
import { useList } from '../context';
import { DECISION_LABELS } from '../use-actions';
import { STATUS_LABELS, titleOf } from '../wording';

interface Props {
  readonly device: DeviceView;
  readonly decision: 'approved' | 'denied';
}

/** It keeps its place, size and focus once the decision is made, so a double click cannot reverse it. */
export function DecideButton({ device, decision }: Props): VNode {
  const { actions, feed } = useList();
  const saving = actions.saving.get(device.id);
  const made = device.status === decision;
  const text = made ? STATUS_LABELS[decision] : DECISION_LABELS[decision];
  const idle = made || saving !== undefined || !feed.state.devices.has(device.id);
  const look = made ? 'edge-made' : decision === 'approved' ? 'edge-primary' : '';
  return (
    <button
      type="button"
      class={`edge-button edge-${decision} ${look}`}
      data-control={decision}
      aria-label={`${text} ${titleOf(device)}`}
      aria-disabled={idle}
      onClick={() => idle || void actions.decide([device], decision)}
    >
      {saving === decision && !made ? 'Saving…' : text}
    </button>
  );
}
