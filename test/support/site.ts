// A registry on disk that is a member of a site, without Node-RED around it.
import { onTestFinished } from 'vitest';
import { systemClock } from '../../src/base/clock';
import { bluetooth } from '../../src/ble/protocol';
import { mqttDialect } from '../../src/cloud/mqtt/mqtt-dialect';
import { SideChannel } from '../../src/cloud/mqtt/side-channel';
import { BrokerSync } from '../../src/devices/fleet/broker-sync';
import { Site } from '../../src/devices/fleet/site';
import { DeviceStore } from '../../src/devices/device-store';
import { Registry } from '../../src/devices/registry';
import { scratchFolder } from './scratch';

export async function openRegistry(folder: string, settings = {}, clock = systemClock) {
  const all = { maxPending: 1000, pendingHours: 24, inspect: 'known' as const, ...settings };
  const registry = new Registry(new DeviceStore(folder), [bluetooth], clock, all);
  await registry.settled;
  return registry;
}

/** Five times as fast, so that the site's pauses and deadlines pass within a test. */
export const hastyClock = {
  now: systemClock.now,
  elapsed: () => systemClock.elapsed() * 5,
  after: (ms, action) => systemClock.after(ms / 5, action),
  every: (ms, action) => systemClock.every(ms / 5, action),
};

export async function startGateway(gateway: string, url: string, options: any = {}) {
  const { secret, reads = true, folder = `${scratchFolder()}/store`, wrap = (channel) => channel } = options;
  const registry = await openRegistry(folder, options.settings);
  if (reads) registry.serveInspections(async () => undefined);
  const faults: { code: string; message: string }[] = [];
  const dialect = mqttDialect({ url, clientId: gateway, protocolVersion: 4, maxMessageKb: 1024 });
  const clientId = `${gateway}-${Math.random()}`;
  const site = new Site({
    registry,
    gateway,
    secret,
    site: 'farm',
    clock: hastyClock,
    log: (error) => faults.push(error),
    startSync: (member) =>
      new BrokerSync(member, (will) =>
        wrap(new SideChannel({ dialect, clientId, will, clock: systemClock })),
      ),
  });
  let stopping: Promise<void> | undefined;
  const stop = () => (stopping ??= site.close().then(() => registry.close()));
  onTestFinished(stop);
  return {
    registry,
    site,
    folder,
    faults,
    stop,
    codes: () => faults.map(({ code }) => code),
    connected: () => site.overview().connected,
    status: (id: string) => registry.get(id)?.status,
    decide: (id: string, edit: object) => registry.add(id, edit, 'user:ada'),
  };
}
