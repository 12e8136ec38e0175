import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { quote } from '../../../src/base/text';
import type { Overview, StatusCounts } from '../../../src/devices/model/api-types';
import { STATUSES, type DeviceStatus } from '../../../src/devices/model/device';
import { type MenuItem, useList } from '../context';
import { isDeaf, partsOf } from '../health';
import { Button } from '../parts/fields';
import { Notice } from '../parts/notice';
import { STATUS_LABELS } from '../wording';
import { DeviceRow } from './device-row';
import { HealthBar } from './health-bar';
import { RowList } from './row-list';
import { type Order, RowSelector } from './rows';
import { BulkBar, useSelection } from './selection';
import { StatusTabs } from './status-tabs';
import { Toolbar } from './toolbar';

const FIRST_ORDERS: Readonly<Record<DeviceStatus, Order>> = {
  pending: 'newest',
  approved: 'name',
  denied: 'name',
};

const WHEN_EMPTY: Readonly<Record<DeviceStatus, readonly [title: string, next: string]>> = {
  pending: [
    'No device is waiting',
    'Switch a sensor on near the gateway. It appears here once a sensors node hears it.',
  ],
  approved: ['No approved devices', 'Approve a device under Pending, and its readings start to flow.'],
  denied: [
    'No denied devices',
    'Choose Deny for a device that is not yours, and it stays out of the pending list.',
  ],
};

interface Props {
  readonly overview: Overview;
  readonly firstTab: DeviceStatus;
  readonly rowHeight: number;
  readonly menuItems: readonly MenuItem[];
}

/** Until there is a device to show, or a tab is chosen, the choice stays open. */
function useTab(counts: StatusCounts, first: DeviceStatus): [DeviceStatus, (tab: DeviceStatus) => void] {
  const [chosen, choose] = useState<DeviceStatus>();
  const opened = useRef<DeviceStatus>(undefined);
  opened.current ??= ([first, 'pending', 'approved'] as const).find((tab) => counts[tab] > 0);
  return [chosen ?? opened.current ?? 'pending', choose];
}

export function ListPane({ overview, firstTab, rowHeight, menuItems }: Props): VNode {
  const { feed, clock } = useList();
  const { devices } = feed.state;
  const root = useRef<HTMLDivElement>(null);
  const [status, setStatus] = useTab(overview.counts, firstTab);
  const pointerUntil = useRef(0);
  const [search, setSearch] = useState('');
  const [orders, setOrders] = useState(FIRST_ORDERS);
  const order = orders[status];
  const selector = useMemo(() => new RowSelector(feed.history), [feed]);
  const { rows, counts } = useMemo(
    () => selector.select(devices, { status, search, order }),
    [selector, devices, status, search, order],
  );
  const selection = useSelection(rows);
  const focusTab = (): void => root.current?.querySelector<HTMLElement>('[aria-selected=true]')?.focus();

  function showTab(tab: DeviceStatus): void {
    selection.clear();
    setStatus(tab);
  }

  return (
    <div class="edge-list" ref={root}>
      <HealthBar
        parts={partsOf(feed.state)}
        keepsHeight={rows.length > 0 && clock.elapsed() < pointerUntil.current}
      />
      <StatusTabs counts={counts} selected={status} onSelect={showTab} />
      <Toolbar
        search={search}
        onSearch={setSearch}
        order={order}
        onOrder={(chosen) => setOrders({ ...orders, [status]: chosen })}
        onSelectAll={rows.length > 0 ? selection.selectAll : undefined}
        menuItems={menuItems}
      />
      <div class="edge-rows" role="tabpanel" aria-label={`${STATUS_LABELS[status]} devices`}>
        <RowList
          key={`${status} ${order} ${search}`}
          wanted={rows}
          pointerUntil={pointerUntil}
          rowHeight={rowHeight}
          empty={<Empty status={status} search={search.trim()} counts={counts} onTab={showTab} />}
          row={(device, shown) => (
            <DeviceRow
              device={device}
              tab={status}
              selected={device.status === status && selection.has(device.id)}
              onSelect={(range) => selection.toggle(device.id, shown, range)}
            />
          )}
        />
      </div>
      {selection.devices.length > 0 && (
        <BulkBar selection={selection} tab={status} total={rows.length} onLeave={focusTab} />
      )}
    </div>
  );
}

interface EmptyProps {
  readonly status: DeviceStatus;
  readonly search: string;
  readonly counts: StatusCounts;
  readonly onTab: (status: DeviceStatus) => void;
}

function Empty({ status, search, counts, onTab }: EmptyProps): VNode {
  const { feed, canDecide, open } = useList();
  if (search === '' && status === 'pending' && isDeaf(feed.state))
    return <Notice title="Nothing can be heard">Devices appear here once the radio works.</Notice>;
  if (search === '') {
    const [title, next] = WHEN_EMPTY[status];
    const add = <Button onClick={() => open({ kind: 'add' })}>Add a device by its address</Button>;
    return (
      <Notice title={title} action={canDecide && status === 'pending' && add}>
        {next}
      </Notice>
    );
  }
  const other = STATUSES.find((each) => counts[each] > 0);
  return (
    <Notice
      title={`No ${status} device matches ${quote(search, 30)}`}
      action={other && <Button onClick={() => onTab(other)}>{`Show ${counts[other]} ${other}`}</Button>}
    >
      Search by name, address, model, maker or tag.
    </Notice>
  );
}
