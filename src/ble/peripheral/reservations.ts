import type { Stop } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import type { HostedPeripheral } from '../radio/hosted-peripheral';

function conflict(adapter: string | undefined, address: string): EdgeError {
  const [message, status] =
    adapter === undefined
      ? [
          `Another peripheral on this radio has the address ${address}. Give this one another.`,
          'address in use',
        ]
      : [
          `Another peripheral uses ${adapter}, and an adapter carries one. Give this one another adapter.`,
          'adapter in use',
        ];
  return new EdgeError('PERIPHERAL_CONFLICT', message, status);
}

/** The adapters, and the addresses on other radios, that are in use: each carries one peripheral. */
export class Reservations {
  private readonly taken = new Set<string>();

  reserve({ adapter }: Pick<HostedPeripheral, 'adapter'>, radioId: string, address: string): Stop {
    const key = adapter ?? `${radioId} ${address}`;
    if (this.taken.has(key)) throw conflict(adapter, address);
    this.taken.add(key);
    return () => void this.taken.delete(key);
  }
}
