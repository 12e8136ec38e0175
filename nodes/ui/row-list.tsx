import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Clock } from '../../src/base/clock';
import type { DeviceView } from '../../src/devices/api-types';
import { ROW_HEIGHT } from './device-row';
import { holdRows, windowOf } from './rows';

/** Drawn beyond the view, so that scrolling shows no gap and the keyboard always has a next row. */
const MARGIN = 4 * ROW_HEIGHT;
/** A finger leaves as soon as it has tapped, and a mouse slips off the edge. */
const LINGER_MS = 1500;
const ARROW_STEPS = new Map<string, 'nextElementSibling' | 'previousElementSibling'>([
  ['ArrowDown', 'nextElementSibling'],
  ['ArrowUp', 'previousElementSibling'],
]);

interface Props {
  readonly wanted: readonly DeviceView[];
  readonly devices: ReadonlyMap<string, DeviceView>;
  readonly clock: Clock;
  readonly empty: VNode;
  readonly summary: (device: DeviceView, expanded: boolean, toggle: () => void) => VNode;
  readonly details: (device: DeviceView) => VNode;
}

/** Draws only the rows in view, and holds them still while the pointer or the keyboard is on them. */
export function RowList({ wanted, devices, clock, empty, summary, details }: Props): VNode {
  const scroller = useRef<HTMLDivElement>(null);
  const shown = useRef<readonly DeviceView[]>([]);
  const pointerUntil = useRef(0);
  const [scrollTop, setScrollTop] = useState(0);
  /** The height of the details of each expanded row; 0 until measured. */
  const [expanded, setExpanded] = useState<ReadonlyMap<string, number>>(new Map());

  const held =
    clock.elapsed() < pointerUntil.current || Boolean(scroller.current?.querySelector(':focus-visible'));
  const rows = (shown.current = held ? holdRows(shown.current, wanted, devices) : wanted);
  const heights = rows.map(({ id }) => ROW_HEIGHT + (expanded.get(id) ?? 0));
  const { first, end, above, below } = windowOf(
    heights,
    scrollTop - MARGIN,
    scrollTop + innerHeight + MARGIN,
  );

  // A browser forgets the scroll position of a hidden element, without an event.
  useEffect(() => setScrollTop(scroller.current?.scrollTop ?? 0));

  function resize(id: string, height: number | undefined): void {
    setExpanded((before) => {
      const after = new Map(before);
      if (height === undefined) after.delete(id);
      else after.set(id, height);
      return after;
    });
  }

  const hold = (): void => void (pointerUntil.current = Infinity);
  return (
    <div
      class="edge-scroller"
      ref={scroller}
      onScroll={(event) => setScrollTop(event.currentTarget.scrollTop)}
      onPointerEnter={hold}
      onPointerMove={hold}
      onPointerLeave={() => (pointerUntil.current = clock.elapsed() + LINGER_MS)}
      onKeyDown={moveFocus}
    >
      {rows.length === 0 && empty}
      <ul class="edge-rows" style={{ paddingTop: `${above}px`, paddingBottom: `${below}px` }}>
        {rows.slice(first, end).map((device, index) => {
          const { id } = device;
          const height = expanded.get(id);
          return (
            <li key={id} data-device={id} aria-posinset={first + index + 1} aria-setsize={rows.length}>
              {summary(device, height !== undefined, () => resize(id, height === undefined ? 0 : undefined))}
              {height !== undefined && (
                <Drawer height={height} held={held} onMeasure={(measured) => resize(id, measured)}>
                  {details(device)}
                </Drawer>
              )}
            </li>
          );
        })}
      </ul>
    </div>
  );
}

interface DrawerProps {
  readonly height: number;
  readonly held: boolean;
  readonly onMeasure: (height: number) => void;
  readonly children: ComponentChildren;
}

/** Takes the height of its content, but keeps the height it has while the rows are held. */
function Drawer({ height, held, onMeasure, children }: DrawerProps): VNode {
  const content = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const measured = content.current?.offsetHeight ?? 0;
    if (measured > 0 && measured !== height && (height === 0 || !held)) onMeasure(measured);
  });
  return (
    <div class="edge-drawer" style={{ height: height === 0 ? 'auto' : `${height}px` }}>
      <div class="edge-details" ref={content}>
        {children}
      </div>
    </div>
  );
}

/** Up and Down go to the same control of the neighbouring row. */
function moveFocus(event: KeyboardEvent): void {
  const step = ARROW_STEPS.get(event.key);
  const from = event.target as HTMLElement;
  if (!step || !from.dataset.control) return;
  event.preventDefault();
  from.closest('li')?.[step]?.querySelector<HTMLElement>(`[data-control=${from.dataset.control}]`)?.focus();
}
