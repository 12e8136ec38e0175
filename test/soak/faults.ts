// The faults, and the seeded order in which they occur. Each resolves once its cause is gone.
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { radioProcessOf } from '../support/bluetooth/children';
import { until } from '../support/process';
import type { Rig } from './rig';

// Half a minute of this site's readings takes nearly three to catch up with.
export const RECOVERY_MS = 300_000;
const CAUGHT_UP_MESSAGES = 2000;
const LONGEST_MS = 30_000;

/** `ms` is how long it lasts, where that is a choice. */
type Fault = (rig: Rig, ms: number) => unknown;
type Faults = Record<string, Fault>;

const BROKER_FAULTS: Faults = {
  async 'broker killed'(rig, ms) {
    await rig.killBroker();
    await sleep(ms);
    await rig.restartBroker();
  },
  async 'network silent, then reset'({ network }, ms) {
    network.silence();
    await sleep(ms);
    network.cut();
    network.mend();
  },
  async 'connection cut five times'({ network }, ms) {
    for (let cuts = 0; cuts < 5; cuts++) {
      await sleep(ms / 5);
      network.cut();
      network.mend();
    }
  },
};

async function signalRadio({ air, nodeRed }: Rig, signal: NodeJS.Signals) {
  process.kill(radioProcessOf(nodeRed.process.pid)!, signal);
  await until(() => air.hosts() === 0, `the radio's process to end after ${signal}`);
}

/** Renames some nodes, so that Node-RED replaces them and those that use them. */
function deployChanged({ nodeRed, flow }: Rig, ids: string[]) {
  for (const node of flow) if (ids.includes(node.id)) node.name = node.name ? '' : 'renamed';
  return nodeRed.deploy(flow, 'nodes');
}

const GATEWAY_FAULTS: Faults = {
  "radio's process killed": (rig) => signalRadio(rig, 'SIGKILL'),
  "radio's process frozen": (rig) => signalRadio(rig, 'SIGSTOP'),
  async 'adapter unplugged'({ air }, ms) {
    await air.unplug();
    await sleep(ms / 3);
    await air.plug();
  },
  'links dropped'({ air }, ms) {
    const links = air.links();
    for (const address of links.slice(0, Math.ceil((links.length * ms) / LONGEST_MS))) air.drop(address);
  },
  'full deploy': ({ nodeRed, flow }) => nodeRed.deploy(flow),
  'deploy of the flow nodes': (rig) => deployChanged(rig, ['scan', 'gate', 'gatt', 'out']),
  'deploy of the uplink': (rig) => deployChanged(rig, ['uplink']),
  'deploy of the device list': (rig) => deployChanged(rig, ['list']),
};

/** Endless rounds in which each fault occurs once. */
function* schedule(faults: Faults, seed: number) {
  const names = Object.keys(faults);
  const round = fc.tuple(
    fc.shuffledSubarray(names, { minLength: names.length }),
    fc.array(fc.integer({ min: 1000, max: LONGEST_MS }), { minLength: names.length }),
  );
  for (let number = 0; ; number++) {
    const [[order, lengths]] = fc.sample(round, { seed: seed + number, numRuns: 1, unbiased: true });
    yield* order.map((name, index) => ({ name, ms: lengths[index] }));
  }
}

const linksUp = ({ air, tags }: Rig, what: string) =>
  until(
    () => air.links().length === tags.length,
    () => `the links after ${what}: ${air.links().length} are up`,
    RECOVERY_MS,
  );

async function backlogDelivered({ deliveries, offers }: Rig, what: string) {
  const isCaughtUp = async () => {
    await sleep(500);
    const { offered } = await offers();
    return offered - deliveries.highest < CAUGHT_UP_MESSAGES;
  };
  await until(isCaughtUp, `the backlog after ${what}`, RECOVERY_MS);
}

/** Waits until every link is up and the broker has a new reading of each device. */
export async function working(rig: Rig, what: string) {
  await linksUp(rig, what);
  const since = Date.now();
  const silent = () => rig.deliveries.silentSince(since, [...rig.tags, ...rig.sensors]);
  await until(
    () => silent().length === 0,
    () => `readings after ${what}: ${silent().length} devices are silent, such as ${silent()[0]}`,
    RECOVERY_MS,
  );
}

/** The two series run at once. Each times a recovery that the other cannot hold up. */
export const SERIES = [
  { faults: BROKER_FAULTS, recovered: backlogDelivered, until: 'the backlog was delivered' },
  { faults: GATEWAY_FAULTS, recovered: linksUp, until: 'every link was up' },
];

export interface InjectedFault {
  name: string;
  /** From the end of the cause. */
  recoveryMs: number;
}

/** Injects one fault after another until `endsAt`, each once the gateway has got over the last. */
export async function injectFaults(rig: Rig, series: (typeof SERIES)[0], seed: number, endsAt: number) {
  const injected: InjectedFault[] = [];
  const atMost = (ms: number) => Math.max(0, Math.min(ms, endsAt - performance.now()));
  for (const { name, ms } of schedule(series.faults, seed)) {
    if (performance.now() >= endsAt) break;
    await series.faults[name](rig, atMost(ms));
    const mended = performance.now();
    await series.recovered(rig, `"${name}"`);
    injected.push({ name, recoveryMs: performance.now() - mended });
    await working(rig, `"${name}"`);
  }
  return injected;
}
