import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { spellUuid } from '../../../src/ble/gatt/recognition/uuid-names';
import type { ServiceSummary } from '../../../src/devices/model/device';
import type { Characteristic } from './draft';
import { nameOfUuid, spellProperty } from './wording';

interface Props {
  readonly services: readonly ServiceSummary[];
  /** Whether it starts unfolded. */
  readonly isOpen: (service: ServiceSummary) => boolean;
  /** What goes below a characteristic. */
  readonly below?: (service: string, characteristic: Characteristic) => ComponentChildren;
}

export function Services({ services, isOpen, below }: Props): VNode {
  return (
    <div class="edge-services">
      {services.map((service, index) => (
        <Service
          key={`${index} ${service.uuid}`}
          service={service}
          startsOpen={isOpen(service)}
          below={below}
        />
      ))}
    </div>
  );
}

interface ServiceProps extends Pick<Props, 'below'> {
  readonly service: ServiceSummary;
  readonly startsOpen: boolean;
}

function Service({ service, startsOpen, below }: ServiceProps): VNode {
  const [isOpen, setOpen] = useState(startsOpen);
  return (
    <details open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary title={spellUuid(service.uuid)}>{nameOfUuid(service.uuid, 'Service')}</summary>
      <ul>
        {service.characteristics.map((characteristic, index) => (
          <li key={index} class="edge-characteristic" data-characteristic={characteristic.uuid}>
            <div>
              <b>{nameOfUuid(characteristic.uuid, 'Characteristic')}</b>
              <small>{characteristic.properties.map(spellProperty).join(' · ')}</small>
              <code>{spellUuid(characteristic.uuid)}</code>
            </div>
            {below?.(service.uuid, characteristic)}
          </li>
        ))}
      </ul>
    </details>
  );
}
