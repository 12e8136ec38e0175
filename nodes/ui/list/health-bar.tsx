import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { HealthPart } from '../../../src/devices/model/health-types';
import { headlineOf, PART_LABELS } from '../../../src/health/wording';
import { useList } from '../context';
import { lightOf } from '../health';
import { Icon } from '../parts/icon';
import { Light } from '../parts/light';

interface Props {
  readonly parts: readonly HealthPart[];
  /** While the pointer is on the rows it keeps its height, so that it cannot push them from under a click. */
  readonly keepsHeight: boolean;
}

/** The gateway's state, above the list: a light for each kind of part, and each fault with its cure. */
export function HealthBar({ parts, keepsHeight }: Props): VNode {
  const { feed, open } = useList();
  const root = useRef<HTMLDivElement>(null);
  const isKnown = !feed.state.fault;
  const kinds = [...new Set(parts.map(({ kind }) => kind))];
  const remarks = isKnown ? parts.filter(({ severity }) => severity !== 'none') : [];
  const faults = remarks.filter(({ severity }) => severity === 'fault');
  const notices = remarks.filter(({ severity }) => severity === 'notice');
  const height = keepsHeight && root.current?.getBoundingClientRect().height;
  return (
    <div class="edge-health" ref={root} style={height ? { height: `${height}px` } : undefined}>
      <button type="button" title="The gateway's health" onClick={() => open({ kind: 'health' })}>
        {kinds.map((kind) => (
          <span key={kind}>
            <Light state={isKnown ? lightOf(parts.filter((part) => part.kind === kind)) : 'unknown'} />
            {PART_LABELS[kind]}
          </span>
        ))}
        <Icon name="next" />
      </button>
      <div class="edge-remarks" tabIndex={faults.length > 0 ? 0 : undefined}>
        <div aria-live="polite">
          {faults.map((part) => (
            <p key={`${part.kind} ${part.id}`} class="edge-callout edge-fault">
              <b>{headlineOf(part)}</b> {part.cure}
            </p>
          ))}
        </div>
        {notices.length > 0 && <p>{notices.map(headlineOf).join(' ')}</p>}
      </div>
    </div>
  );
}
