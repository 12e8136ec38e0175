// Real registries on disk, and a network that delays, reorders, repeats and loses what they tell each other.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { DecisionStore } from '../../../../src/devices/fleet/state/decision-store';
import { merge, record, resolve, UNDECIDED, countOf } from '../../../../src/devices/fleet/protocol/decisions';
import { scratchFolder } from '../../../support/scratch';
import { openRegistry } from '../../../support/cloud/site';

const GATEWAYS = 3;
const IDS = ['aa:bb:cc:00:00:01', '__proto__'];
const gateway = fc.nat(GATEWAYS - 1);
const id = fc.constantFrom(...IDS);
const verdict = fc.constantFrom('approved', 'approved', 'denied', 'forgotten', 'pending');

const step = fc.oneof(
  { weight: 6, arbitrary: fc.record({ kind: fc.constant('decide'), gateway, id, verdict }) },
  {
    weight: 2,
    arbitrary: fc.record({
      kind: fc.constant('rename'),
      gateway,
      id,
      alias: fc.constantFrom('a', 'b', null),
    }),
  },
  { weight: 8, arbitrary: fc.record({ kind: fc.constant('deliver'), gateway, pick: fc.nat() }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('partition'), gateway }) },
  {
    weight: 1,
    arbitrary: fc.record({
      kind: fc.constant('restart'),
      gateway,
      skewMs: fc.integer({ min: -1e12, max: 1e12 }),
    }),
  },
);

async function boot(name: string, folder: string, skewMs = 0) {
  let ticks = 0;
  const clock = { ...systemClock, now: () => Date.now() + skewMs + ticks++ };
  const registry = await openRegistry(folder, {}, clock);
  const onFault = (error) => expect.unreachable(error.message);
  const decisionStore = new DecisionStore({ registry, site: 'farm', gateway: name, clock, onFault });
  await decisionStore.open();
  return { registry, decisionStore, stop: () => decisionStore.close().then(() => registry.close()) };
}

describe('registries of a site', () => {
  it('converge, and a denial wins each true conflict', { timeout: 120_000 }, async () => {
    let conflicts = 0;
    const property = fc.asyncProperty(
      fc.array(step, { minLength: 15, maxLength: 45 }),
      async (steps: any[]) => {
        const root = scratchFolder();
        const nodes = await Promise.all([0, 1, 2].map((n) => boot(`g${n}`, `${root}/${n}`)));
        // The oracle: whole histories instead of version vectors.
        const rulings: { id: string; verdict: string; knew: Set<number> }[] = [];
        const known = nodes.map(() => new Set<number>());
        const sent: { id: string; entry: any; knew: number[] }[] = [];
        const cutOff = new Set<number>();
        const send = (from: number, id: string) => {
          const entry = nodes[from].decisionStore.get(id);
          if (entry) sent.push({ id, entry, knew: [...known[from]].filter((n) => rulings[n].id === id) });
        };
        const deliver = async (to: number, { id, entry, knew }) => {
          nodes[to].decisionStore.receive(id, entry.protocol, JSON.parse(JSON.stringify(entry.decisions)));
          await nodes[to].decisionStore.idle();
          for (const ruling of knew) known[to].add(ruling);
        };

        for (const { kind, gateway: at, id, ...step } of steps) {
          const { registry, decisionStore } = nodes[at];
          if (kind === 'partition') void (cutOff.delete(at) || cutOff.add(at));
          else if (kind === 'restart') {
            await nodes[at].stop();
            nodes[at] = await boot(`g${at}`, `${root}/${at}`, step.skewMs);
          } else if (kind === 'deliver') {
            if (sent.length > 0 && !cutOff.has(at)) await deliver(at, sent[step.pick % sent.length]);
          } else {
            const before = registry.get(id);
            if (kind === 'rename') await registry.add(id, { alias: step.alias }, 'user');
            else {
              const isBlank = !before || (before.status === 'pending' && !before.alias);
              if (step.verdict === 'forgotten' ? isBlank : step.verdict === (before?.status ?? 'pending'))
                continue;
              if (step.verdict === 'forgotten') await registry.forget(id);
              else await registry.add(id, { status: step.verdict }, 'user');
              known[at].add(rulings.push({ id, verdict: step.verdict, knew: new Set(known[at]) }) - 1);
            }
            await decisionStore.idle();
            if (!cutOff.has(at)) send(at, id);
          }
        }

        for (const id of IDS) nodes.forEach((_, from) => send(from, id));
        // Every message ever sent arrives once more, the oldest last.
        for (const to of nodes.keys()) for (const message of sent.toReversed()) await deliver(to, message);
        for (const id of IDS) {
          const last = rulings.filter(
            (ruling, n) => ruling.id === id && !rulings.some((later) => later.id === id && later.knew.has(n)),
          );
          const verdicts = new Set(last.map((ruling) => ruling.verdict));
          if (verdicts.has('denied') && verdicts.has('approved')) conflicts += 1;
          const isApproved = verdicts.size === 1 && verdicts.has('approved');
          const wanted = verdicts.has('denied') ? 'denied' : isApproved ? 'approved' : 'pending';
          const alias = nodes[0].registry.get(id)?.alias ?? null;
          for (const { registry, decisionStore } of nodes) {
            expect([registry.get(id)?.status ?? 'pending', registry.get(id)?.alias ?? null]).toEqual([
              wanted,
              alias,
            ]);
            expect(decisionStore.get(id)?.decisions).toEqual(nodes[0].decisionStore.get(id)?.decisions);
          }
        }
        await Promise.all(nodes.map((node) => node.stop()));
      },
    );
    await fc.assert(property, { numRuns: 30, endOnFailure: true });
    expect(conflicts).toBeGreaterThan(0);
  });

  it('takes in a denial that was saved just before a crash, as one made in ignorance', async () => {
    const root = scratchFolder();
    const [shed, barn] = await Promise.all([boot('shed', `${root}/s`), boot('barn', `${root}/b`)]);
    await barn.registry.add('x', { status: 'approved' }, 'user');
    await shed.decisionStore.close();
    await shed.registry.add('x', { status: 'denied' }, 'user');
    await shed.stop();
    const again = await boot('shed', `${root}/s`);
    await barn.decisionStore.idle();
    again.decisionStore.receive('x', 'other', barn.decisionStore.get('x')!.decisions);
    await again.decisionStore.idle();
    expect(again.registry.get('x')).toMatchObject({ status: 'denied' });
    expect(again.decisionStore.get('x')!.decisions.writes).toHaveLength(2);
    await Promise.all([again.stop(), barn.stop()]);
  });

  it('names a bounded number of starts, however often a device is edited', async () => {
    const registry = await openRegistry(`${scratchFolder()}/store`);
    let decisions = UNDECIDED;
    for (let start = 0; start < 100; start++) {
      const decisionStore = new DecisionStore({
        registry,
        site: 's',
        gateway: 'g',
        clock: systemClock,
        onFault: () => {},
      });
      decisions = decisionStore.write(decisions, { alias: `${start}` }, 'user');
    }
    expect(Object.keys(decisions.seen)).toHaveLength(33);
    expect(resolve(decisions).alias).toBe('99');
    await registry.close();
  });
});

describe('merging', () => {
  const write = (state, writer, by, values) =>
    record(state, { writer, count: countOf(state, writer) + 1, gateway: 'g', by, at: 0, values });

  it('is commutative, associative and idempotent', () => {
    const values = fc.record(
      { status: verdict, alias: fc.string(), tags: fc.array(fc.string()) },
      { requiredKeys: [] },
    );
    const act = fc.tuple(gateway, fc.oneof(gateway, values), fc.constantFrom('user', 'rule:x'));
    fc.assert(
      fc.property(fc.array(act, { maxLength: 30, size: 'max' }), (acts) => {
        const states = [UNDECIDED, UNDECIDED, UNDECIDED];
        for (const [at, what, by] of acts)
          states[at] =
            typeof what === 'number'
              ? merge(states[at], states[what])
              : write(states[at], `run-${at}`, by, what);
        const [a, b, c] = states;
        expect(merge(a, b)).toEqual(merge(b, a));
        expect(merge(merge(a, b), c)).toEqual(merge(a, merge(b, c)));
        expect(merge(a, a)).toEqual(a);
      }),
      { numRuns: 300 },
    );
  });

  it("puts a person's verdict above a rule's, before or after it", () => {
    const approved = write(UNDECIDED, 'run-a', 'user', { status: 'approved' });
    expect(resolve(merge(approved, write(UNDECIDED, 'run-b', 'rule:far', { status: 'denied' }))).status).toBe(
      'approved',
    );
    const takenBack = write(approved, 'run-a', 'user', { status: 'pending' });
    expect(resolve(write(takenBack, 'run-b', 'rule:all', { status: 'approved' })).status).toBe('pending');
    const forgotten = write(approved, 'run-a', 'user', { status: 'forgotten' });
    expect(resolve(write(forgotten, 'run-b', 'rule:all', { status: 'approved' })).status).toBe('approved');
  });
});
