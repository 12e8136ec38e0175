import type { VNode } from 'preact';
import type { StatusCounts } from '../../../src/devices/model/api-types';
import { STATUSES, type DeviceStatus } from '../../../src/devices/model/device';
import { STATUS_LABELS } from '../wording';

const ARROW_STEPS = new Map([
  ['ArrowRight', 1],
  ['ArrowLeft', -1],
]);

interface Props {
  readonly counts: StatusCounts;
  readonly selected: DeviceStatus;
  readonly onSelect: (status: DeviceStatus) => void;
}

export function StatusTabs({ counts, selected, onSelect }: Props): VNode {
  function step(event: KeyboardEvent): void {
    const by = ARROW_STEPS.get(event.key);
    if (by === undefined) return;
    event.preventDefault();
    const index = (STATUSES.indexOf(selected) + by + STATUSES.length) % STATUSES.length;
    onSelect(STATUSES[index] ?? selected);
    (event.currentTarget as HTMLElement).querySelectorAll('button')[index]?.focus();
  }

  return (
    <div class="edge-tabs" role="tablist" aria-label="Device status" onKeyDown={step}>
      {STATUSES.map((status) => (
        <button
          key={status}
          type="button"
          role="tab"
          aria-selected={status === selected}
          tabIndex={status === selected ? 0 : -1}
          onClick={() => onSelect(status)}
        >
          {STATUS_LABELS[status]}{' '}
          <span class={status === 'pending' && counts.pending > 0 ? 'edge-count edge-due' : 'edge-count'}>
            {counts[status].toLocaleString('en')}
          </span>
        </button>
      ))}
    </div>
  );
}
