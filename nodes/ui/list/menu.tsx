import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { MenuItem } from '../context';
import { Icon } from '../parts/icon';

const ARROW_STEPS = new Map([
  ['ArrowDown', 1],
  ['ArrowUp', -1],
]);

/** A rule divides the groups. */
export function Menu({ groups }: { readonly groups: readonly (readonly MenuItem[])[] }): VNode {
  const [isOpen, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  const items = (): HTMLElement[] => [
    ...(root.current?.querySelectorAll<HTMLElement>('[role=menuitem]') ?? []),
  ];
  useLayoutEffect(() => items()[0]?.focus(), [isOpen]);

  function close(): void {
    root.current?.querySelector('button')?.focus();
    setOpen(false);
  }

  function steer(event: KeyboardEvent): void {
    const step = ARROW_STEPS.get(event.key);
    if (!step && event.key !== 'Escape') return;
    event.preventDefault();
    event.stopPropagation();
    const all = items();
    if (step) all.at((all.indexOf(event.target as HTMLElement) + step) % all.length)?.focus();
    else close();
  }

  return (
    <div
      class="edge-menu"
      ref={root}
      onFocusOut={(event) => root.current?.contains(event.relatedTarget as Node | null) || setOpen(false)}
      // Safari gives a pressed button no focus, which would close the menu before the click.
      onMouseDown={(event) => event.preventDefault()}
    >
      <button
        type="button"
        class="edge-icon-button"
        aria-label="More"
        title="More"
        aria-haspopup="menu"
        aria-expanded={isOpen}
        onClick={() => (isOpen ? close() : setOpen(true))}
      >
        <Icon name="menu" />
      </button>
      {isOpen && (
        <div role="menu" aria-label="More" onKeyDown={steer}>
          {groups.flatMap((group) =>
            group.map(({ label, onChoose }, index) => (
              <button
                key={label}
                type="button"
                role="menuitem"
                class={index === 0 ? 'edge-first' : undefined}
                tabIndex={-1}
                onClick={() => {
                  close();
                  onChoose();
                }}
              >
                {label}
              </button>
            )),
          )}
        </div>
      )}
    </div>
  );
}
