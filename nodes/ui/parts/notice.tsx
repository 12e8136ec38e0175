import type { ComponentChildren, VNode } from 'preact';

interface Props {
  readonly title: string;
  /** What to do next. */
  readonly children: ComponentChildren;
  readonly action?: ComponentChildren;
  readonly fault?: boolean;
}

/** Stands in for the list when there is nothing to list. */
export function Notice({ title, children, action, fault = false }: Props): VNode {
  return (
    <div class={fault ? 'edge-notice edge-fault' : 'edge-notice'} role={fault ? 'alert' : 'status'}>
      <svg viewBox="0 0 48 48" aria-hidden="true">
        {fault ? (
          <path d="M24 7 5 40h38zM24 19v11M24 34.5v.5" />
        ) : (
          <path d="M17 17a10 10 0 0 0 0 14M31 17a10 10 0 0 1 0 14M11 11a18.4 18.4 0 0 0 0 26M37 11a18.4 18.4 0 0 1 0 26M24 22a2 2 0 1 0 .01 0" />
        )}
      </svg>
      <strong>{title}</strong>
      <p>{children}</p>
      {action}
    </div>
  );
}
