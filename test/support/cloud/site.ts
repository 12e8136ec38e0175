// A registry on disk that is a member of a site, without Node-RED around it.
import { connectAsync } from 'mqtt';
import { expect, onTestFinished } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { bluetooth } from '../../../src/ble/gatt/protocol';
import { mqttDialect } from '../../../src/cloud/mqtt/mqtt-dialect';
import { SideChannel } from '../../../src/cloud/mqtt/side-channel';
import { DecisionStore } from '../../../src/devices/fleet/state/decision-store';
import { BrokerSync } from '../../../src/devices/fleet/broker/broker-sync';
import { Site } from '../../../src/devices/fleet/site';
import { DeviceStore } from '../../../src/devices/store/device-store';
import { Registry } from '../../../src/devices/registry';
import { scratchFolder } from '../scratch';

export async function openRegistry(folder: string, settings = {}, clock = systemClock) {
  const all = { maxPending: 1000, pendingHours: 24, inspect: 'known' as const, ...settings };
  const registry = new Registry(new DeviceStore(folder), [bluetooth], clock, all);
  await registry.settled;
  return registry;
}

/** A registry with its store of the site's decisions, and no network. */
export async function openGateway(gateway: string, folder = `${scratchFolder()}/store`, options: any = {}) {
  const { clock = systemClock, settings = {} } = options;
  const registry = await openRegistry(folder, settings, clock);
  options.prepare?.(registry);
  const faults: string[] = [];
  const onFault = ({ code }) => faults.push(code);
  const decisionStore = new DecisionStore({ registry, site: 'farm', gateway, clock, onFault });
  let stopping: Promise<void> | undefined;
  const stop = () => (stopping ??= decisionStore.close().then(() => registry.close()));
  onTestFinished(stop);
  await decisionStore.open();
  const learn = async (other: { decisionStore: DecisionStore }, id: string) => {
    await other.decisionStore.idle();
    const { protocol, decisions } = other.decisionStore.get(id)!;
    decisionStore.receive(id, protocol, decisions);
    await decisionStore.idle();
  };
  return { registry, decisionStore, folder, faults, stop, learn };
}

/** Five times as fast, so that the site's pauses and deadlines pass within a test. */
const hastyClock = {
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
  const clientId = options.clientId ?? `edge-site-farm-${gateway}`;
  const site = new Site({
    registry,
    gateway,
    secret,
    site: 'farm',
    clock: options.clock ?? hastyClock,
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

/** Gateways that have all caught up. */
export async function startSite(url: string, names: string[], options = {}) {
  const gateways = await Promise.all(names.map((name) => startGateway(name, url, options)));
  await expect.poll(() => gateways.every((gateway) => gateway.connected())).toBe(true);
  return gateways;
}

/** Gives a function that publishes. */
export async function startScript(url: string) {
  const client = await connectAsync(url, { reconnectPeriod: 0 });
  onTestFinished(() => client.endAsync(true));
  return (topic: string, body: unknown, retain = false) =>
    client.publishAsync(topic, typeof body === 'string' ? body : JSON.stringify(body), { qos: 1, retain });
}
