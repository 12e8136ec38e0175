import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Clock } from '../../src/base/clock';
import type { EdgeError } from '../../src/base/errors';
import type { DeviceStatus } from '../../src/devices/device';
import { DeviceDetails } from './device-details';
import { DeviceRow } from './device-row';
import { DeviceFeed } from './feed';
import { Notice } from './notice';
import { RowList } from './row-list';
import { selectRows } from './rows';
import type { DeviceSource } from './source';
import { StatusTabs } from './status-tabs';
import { useDecisions } from './use-decisions';
import { STATUS_LABELS } from './wording';

const TICK_MS = 1000;

const WHEN_EMPTY: Readonly<Record<DeviceStatus, readonly [title: string, next: string]>> = {
  pending: [
    'No device is waiting',
    'Switch a sensor on near the gateway. It appears here once a ble scan node, wired to a gate node, hears it.',
  ],
  approved: ['No approved devices', 'Approve a device under Pending, and its readings start to flow.'],
  denied: ['No denied devices', 'Deny a device that is not yours, and it stays out of the pending list.'],
};

const FAULT_TITLES = new Map([
  ['CONNECTION_LOST', 'Connection lost'],
  ['NOT_ALLOWED', 'Log in again'],
  ['APPROVALS_NOT_FOUND', 'The device list is not running'],
]);

export interface DeviceListProps {
  readonly source: DeviceSource;
  readonly clock: Clock;
  readonly canDecide: boolean;
  /** While false, as when it is out of sight, it asks nothing of the gateway. */
  readonly active: boolean;
}

/** The device list. It knows nothing of the editor; its host adds `styles` and an `.edge-devices` parent. */
export function DeviceList({ source, clock, canDecide, active }: DeviceListProps): VNode {
  const feed = useFeed(source, clock, active);
  const { devices, overview, fault } = feed.state;
  const [status, setStatus] = useState<DeviceStatus>('pending');
  const wanted = useMemo(() => selectRows(devices, status), [devices, status]);
  const { saving, outcome, failure, decide, saveKey, dismissFailure } = useDecisions(feed);

  if (!overview || overview.store.state === 'failed') return <Unavailable feed={feed} />;
  const now = feed.now();
  const [emptyTitle, emptyNext] = WHEN_EMPTY[status];
  return (
    <>
      <StatusTabs counts={overview.counts} selected={status} onSelect={setStatus} />
      <div class="edge-panel" role="tabpanel" aria-label={`${STATUS_LABELS[status]} devices`}>
        <RowList
          key={status}
          wanted={wanted}
          devices={devices}
          clock={clock}
          empty={<Notice title={emptyTitle}>{emptyNext}</Notice>}
          details={(device) => (
            <DeviceDetails
              device={device}
              now={now}
              onKey={canDecide ? (key) => saveKey(device, key) : undefined}
            />
          )}
          summary={(device, expanded, toggle) => (
            <DeviceRow
              device={device}
              now={now}
              expanded={expanded}
              gone={!devices.has(device.id)}
              saving={saving.get(device.id)}
              onToggle={toggle}
              onDecide={canDecide ? (decision) => void decide(device, decision) : undefined}
            />
          )}
        />
      </div>
      {/* Banners go below the rows, where they cannot push them from under the pointer. */}
      {failure && (
        <p class="edge-banner edge-fault" role="alert">
          {failure}{' '}
          <button type="button" class="edge-link" onClick={dismissFailure}>
            Dismiss
          </button>
        </p>
      )}
      {fault && (
        <p class="edge-banner edge-fault" role="alert">
          <b>{titleOfFault(fault)}.</b> {fault.message} The list catches up by itself.
        </p>
      )}
      {!canDecide && (
        <p class="edge-banner">
          <b>Read-only.</b> To approve or deny, log in as a user with the permission edge-devices.write.
        </p>
      )}
      <p class="edge-unseen" role="status">
        {outcome}
      </p>
    </>
  );
}

function Unavailable({ feed }: { readonly feed: DeviceFeed }): VNode {
  const { overview, fault } = feed.state;
  if (fault) {
    return (
      <Notice fault title={titleOfFault(fault)}>
        {fault.message}
      </Notice>
    );
  }
  if (overview?.store.state !== 'failed') return <Notice title="Loading devices">One moment.</Notice>;
  return (
    <Notice fault title="The store cannot be opened">
      {overview.store.error.message}
    </Notice>
  );
}

function titleOfFault({ code }: EdgeError): string {
  return FAULT_TITLES.get(code) ?? 'The devices cannot be listed';
}

/** Redraws on every change, and each second for the ages and for rows that were held. */
function useFeed(source: DeviceSource, clock: Clock, active: boolean): DeviceFeed {
  const feed = useMemo(() => new DeviceFeed(source, clock), [source, clock]);
  const [, setFrame] = useState(0);
  useEffect(() => {
    if (!active) return undefined;
    const redraw = (): void => setFrame((frame) => frame + 1);
    const stops = [feed.changed.listen(redraw), clock.every(TICK_MS, redraw), feed.follow()];
    return () => stops.forEach((stop) => stop());
  }, [feed, clock, active]);
  return feed;
}
