import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { azureDialect } from '../../../../src/cloud/azure/azure-dialect';
import { Uplink } from '../../../../src/cloud/uplink';
import { scratchFolder } from '../../../support/scratch';

export const TIME = Date.UTC(2026, 0, 2);

export const outgoing = (body: string, properties?: any) =>
  ({ topic: 't', body, content: 'json', qos: 1, retain: false, time: TIME, notes: { properties } }) as const;

/** An uplink to a stand-in hub, for the running test. */
export function openUplink(hub: any, settings: any = {}) {
  const { clock = systemClock, folder = join(scratchFolder(), 'outbox') } = settings;
  const usual = { connectionString: hub.connectionString(), tls: { ca: hub.pem.cert } };
  const dialect = azureDialect({ ...usual, ...settings, clock });
  const uplink = new Uplink({ dialect, gatewayId: 'g', folder, maxBytes: 2 ** 24, clock });
  onTestFinished(() => uplink.close());
  const faults: any[] = [];
  const { link } = uplink;
  link.changed.listen(() => link.state.kind === 'fault' && faults.push(link.state.error));
  uplink.faulted.listen((error) => faults.push(error));
  const send = async (body: string, properties?: object) => uplink.send(outgoing(body, properties));
  return { uplink, folder, faults, send };
}
