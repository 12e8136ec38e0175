import type { VNode } from 'preact';

export type LightState = 'good' | 'notice' | 'fault' | 'unknown';

const LABELS: Readonly<Record<LightState, string>> = {
  good: 'works',
  notice: 'see note',
  fault: 'fault',
  unknown: 'not known',
};

/** Each state has a shape of its own, so that it does not rest on colour. */
export function Light({ state }: { readonly state: LightState }): VNode {
  return <span class={`edge-light edge-light-${state}`} role="img" aria-label={LABELS[state]} />;
}
