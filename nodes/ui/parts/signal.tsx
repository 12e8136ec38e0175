import type { VNode } from 'preact';
import { barsOf } from '../wording';

export function SignalBars({ rssi, faded }: { readonly rssi: number; readonly faded: boolean }): VNode {
  const bars = barsOf(rssi);
  return (
    <span
      class={faded ? 'edge-bars edge-faded' : 'edge-bars'}
      role="img"
      aria-label={`signal ${bars} of 4`}
      title={`${rssi} dBm`}
    >
      {[1, 2, 3, 4].map((bar) => (
        <span key={bar} class={bar <= bars ? 'edge-lit' : undefined} style={{ height: `${bar * 25}%` }} />
      ))}
    </span>
  );
}

/** A dot or a ring, as under a node, so that it does not rest on colour. */
export function OnlineDot({ online }: { readonly online: boolean | null }): VNode | null {
  if (online === null) return null;
  const label = online ? 'online' : 'offline';
  return <span class={`edge-dot edge-${label}`} role="img" aria-label={label} title={label} />;
}
