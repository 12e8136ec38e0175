import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/devices/model/api-types';
import { useList } from '../context';
import { holdRows, windowOf } from './rows';

/** Drawn beyond the view, so that scrolling shows no gap and the keyboard always has a next row. */
const SPARE_ROWS = 4;
/** A finger leaves as soon as it has tapped, and a mouse slips off the edge. */
const LINGER_MS = 1500;
const ARROW_STEPS = new Map<string, 'nextElementSibling' | 'previousElementSibling'>([
  ['ArrowDown', 'nextElementSibling'],
  ['ArrowUp', 'previousElementSibling'],
]);

interface Props {
  readonly wanted: readonly DeviceView[];
  readonly rowHeight: number;
  readonly empty: VNode;
  /** Set to the time of `clock.elapsed()` until which the pointer counts as on the rows. */
  readonly pointerUntil: { current: number };
  /** `shown` is every row, in the order on the screen. */
  readonly row: (device: DeviceView, shown: readonly DeviceView[]) => VNode;
}

/** Draws only the rows in view, and holds them still while the pointer or the keyboard is on them. */
export function RowList({ wanted, rowHeight, empty, pointerUntil, row }: Props): VNode {
  const { feed, clock } = useList();
  const { devices } = feed.state;
  const scroller = useRef<HTMLDivElement>(null);
  const shown = useRef<readonly DeviceView[]>([]);
  const [topRow, setTopRow] = useState(0);

  const held =
    clock.elapsed() < pointerUntil.current || Boolean(scroller.current?.querySelector(':focus-visible'));
  const rows = useMemo(
    () => (held ? holdRows(shown.current, wanted, devices) : wanted),
    [held, wanted, devices],
  );
  shown.current = rows;
  const top = (topRow - SPARE_ROWS) * rowHeight;
  const [first, end] = windowOf(rows.length, rowHeight, top, top + innerHeight + 2 * SPARE_ROWS * rowHeight);
  const [leader] = wanted;
  const overtaken = leader && leader !== rows.find(({ id }) => devices.get(id)?.status === leader.status);

  const noteScroll = (): void => setTopRow(Math.floor((scroller.current?.scrollTop ?? 0) / rowHeight));
  // A browser forgets the scroll position of a hidden element, without an event.
  useEffect(noteScroll);
  // An element that is removed hears nothing of the pointer's leaving.
  useLayoutEffect(() => void (pointerUntil.current = 0), []);

  const hold = (): void => void (pointerUntil.current = Infinity);
  return (
    <>
      <div
        class="edge-scroller"
        ref={scroller}
        onScroll={noteScroll}
        onPointerEnter={hold}
        onPointerMove={hold}
        onPointerLeave={() => (pointerUntil.current = clock.elapsed() + LINGER_MS)}
        onKeyDown={moveFocus}
      >
        {rows.length === 0 && empty}
        <ul style={{ paddingTop: `${first * rowHeight}px`, height: `${rows.length * rowHeight}px` }}>
          {rows.slice(first, end).map((device, index) => (
            <li
              key={device.id}
              data-device={device.id}
              aria-posinset={first + index + 1}
              aria-setsize={rows.length}
              style={{ height: `${rowHeight}px` }}
            >
              {row(device, rows)}
            </li>
          ))}
        </ul>
      </div>
      {overtaken && <p class="edge-held">Sorted again when you move away</p>}
    </>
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
