// Some of the registries of site.bench.ts, each with its own store and connection.
import { setTimeout as sleep } from 'node:timers/promises';
import { built } from './measure';

const { systemClock: clock } = built('src/base/clock');
const { bluetooth } = built('src/ble/protocol');
const { mqttDialect } = built('src/cloud/mqtt/mqtt-dialect');
const { SideChannel } = built('src/cloud/mqtt/side-channel');
const { BrokerSync } = built('src/devices/fleet/broker-sync');
const { Site } = built('src/devices/fleet/site');
const { DeviceStore } = built('src/devices/device-store');
const { Registry } = built('src/devices/registry');

/** Comparable between processes. */
export const moment = () => performance.timeOrigin + performance.now();

export async function joinSite(gateway: string, url: string, root: string) {
  const settings = { maxPending: 1000, pendingHours: 24, inspect: 'known' };
  const registry = new Registry(new DeviceStore(`${root}/${gateway}`), [bluetooth], clock, settings);
  await registry.settled;
  const dialect = mqttDialect({ url, clientId: gateway, protocolVersion: 4, maxMessageKb: 1024 });
  const site = new Site({
    registry,
    gateway,
    clock,
    site: 'bench',
    secret: 'secret',
    log: (error) => console.error(`${gateway}: ${error.message}`),
    startSync: (member) =>
      new BrokerSync(member, (will) => new SideChannel({ dialect, clientId: gateway, will, clock })),
  });
  while (!site.overview().connected) await sleep(5);
  return { registry, close: () => site.close().then(() => registry.close()) };
}

async function serve([url, root, ...names]: string[]) {
  process.on('disconnect', () => process.exit());
  const members = [];
  for (const name of names) members.push(await joinSite(name, url, root));
  const arrivals = new Map<string, number>();
  for (const { registry } of members) {
    registry.decided.listen(({ id }) => {
      arrivals.set(id, (arrivals.get(id) ?? 0) + 1);
      if (arrivals.get(id) === members.length) process.send!({ id, at: moment() });
    });
  }
  process.send!({ fewest: Math.min(...members.map(({ registry }) => registry.counts.approved)) });
}

if (require.main === module) void serve(process.argv.slice(2));
