import { Fragment, type VNode } from 'preact';
import { singleLine } from '../../src/base/text';
import type { DeviceView } from '../../src/devices/api-types';
import type { ServiceSummary } from '../../src/devices/device';
import { gattName, spellUuid } from './gatt-names';
import { KeyForm } from './key-form';
import { describeReadings, STATUS_LABELS, timeAgo } from './wording';

type Fact = readonly [label: string, value: string | null];

interface Props {
  readonly device: DeviceView;
  readonly now: number;
  /** Left out for a user who may only look. */
  readonly onKey: ((key: string) => Promise<boolean>) | undefined;
}

/** All that is known of a device, uncut. */
export function DeviceDetails({ device, now, onKey }: Props): VNode {
  const readings = describeReadings(device.readings);
  const decider = device.decidedBy ? `, by ${device.decidedBy.replace(/^user:/, '')}` : '';
  const decided = device.status !== 'pending' && device.decidedAt !== null;
  const usesKey = device.hasKey || /\bkey\b/.test(device.problem ?? '');
  return (
    <>
      {usesKey && onKey && <KeyForm hasKey={device.hasKey} onKey={onKey} />}
      {readings.length > 0 && (
        <>
          <h4>Readings, {timeAgo(device.readingsAt, now)}</h4>
          <Facts facts={readings.map(({ label, value }) => [label, value])} />
          {device.status !== 'approved' && <p>Readings are forwarded only once you approve.</p>}
        </>
      )}
      <h4>Device</h4>
      <Facts
        facts={[
          ['Problem', device.problem],
          ['Name', device.name],
          ['Model', device.model],
          ['Maker', device.maker],
          [device.protocol === 'ble' ? 'Address' : 'ID', device.id],
          ['Tags', device.tags.join(', ')],
          ['Signal', device.rssi === null ? null : `${device.rssi} dBm`],
          ['First seen', timeAgo(device.firstSeen, now)],
          [STATUS_LABELS[device.status], decided ? timeAgo(device.decidedAt, now) + decider : null],
        ]}
      />
      {(device.protocol === 'ble' || device.services) && <Services services={device.services} />}
    </>
  );
}

function Facts({ facts }: { readonly facts: readonly Fact[] }): VNode {
  return (
    <dl>
      {facts.map(
        ([label, value]) =>
          value && (
            <Fragment key={label}>
              <dt>{label}</dt>
              <dd>{singleLine(value)}</dd>
            </Fragment>
          ),
      )}
    </dl>
  );
}

function Services({ services }: { readonly services: readonly ServiceSummary[] | null }): VNode {
  return (
    <>
      <h4>Services</h4>
      {services === null && <p>Not inspected. A sensor that broadcasts its readings needs no inspection.</p>}
      {services?.length === 0 && <p>It offers none.</p>}
      {services?.map(({ uuid, characteristics }, index) => (
        <div class="edge-service" key={index}>
          <b>{gattName(uuid) ?? 'Service'}</b> <code>{spellUuid(uuid)}</code>
          <ul>
            {characteristics.map((characteristic, position) => (
              <li key={position}>
                {gattName(characteristic.uuid) ?? 'Characteristic'}{' '}
                <i>{characteristic.properties.join(', ')}</i> <code>{spellUuid(characteristic.uuid)}</code>
              </li>
            ))}
          </ul>
        </div>
      ))}
    </>
  );
}
