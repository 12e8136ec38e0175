// The table of the run: one row for each stretch of time.
import { radioProcessOf } from '../support/bluetooth/children';
import { usageOf } from '../support/usage';
import type { Rig } from './rig';

/** Nothing while the process is being replaced. */
function radioUsage(parent: number) {
  try {
    const pid = radioProcessOf(parent)!;
    return { pid, ...usageOf(pid) };
  } catch {
    return undefined;
  }
}

export async function takeSample({ ask, nodeRed, deliveries, adverts, air, offers }: Rig) {
  const { pid } = nodeRed.process;
  // Before the probe collects garbage.
  const usage = usageOf(pid);
  const { whole, lately, heldBytes } = (await ask('POST', 'soak/sample')).body;
  const { offered, unaccepted } = await offers();
  return {
    ...{ at: performance.now(), ...usage, whole, lately, heldBytes, radio: radioUsage(pid) },
    adverts: adverts.sent(),
    links: air.links().length,
    accepted: offered - unaccepted.length,
    delivered: deliveries.serials.size,
  };
}

export type Sample = Awaited<ReturnType<typeof takeSample>>;

const megabytes = (bytes = NaN) => (bytes / 1e6).toFixed(1);

const COLUMNS: Record<string, (now: Sample, before: Sample, first: Sample) => string | number> = {
  seconds: (now, _, first) => Math.round((now.at - first.at) / 1000),
  'RSS MB': (now) => megabytes(now.residentBytes),
  'held MB': (now) => megabytes(now.heldBytes),
  // A star marks a process that is new since the row before.
  'radio MB': ({ radio }, before) =>
    radio ? `${radio.pid === before.radio?.pid ? '' : '*'}${megabytes(radio.residentBytes)}` : '-',
  files: (now) => now.descriptors,
  'CPU %': (now, before) => Math.round((100 * (now.cpuMs - before.cpuMs)) / (now.at - before.at)),
  'p99 ms': (now) => now.lately.p99.toFixed(1),
  'max ms': (now) => now.lately.max.toFixed(0),
  'written MB': (now, before) => megabytes(now.writtenBytes - before.writtenBytes),
  links: (now) => now.links,
  accepted: (now) => now.accepted,
  delivered: (now) => now.delivered,
};

export const HEADING = Object.keys(COLUMNS).join('  ');

export const rowOf = (now: Sample, before: Sample, first: Sample) =>
  Object.entries(COLUMNS)
    .map(([title, cell]) => String(cell(now, before, first)).padStart(title.length))
    .join('  ');
