import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { startFaultyLine } from '../../support/cloud/faulty-line';
import { startMosquitto, subscribeSlowly } from '../../support/cloud/mosquitto';
import { onTab, startNodeRed } from '../../support/node-red';
import { until } from '../../support/process';

const COUNT = 12_000;
const LOT = 100;
// More than the 1,000 messages that Mosquitto keeps for a subscriber.
const OUTAGE_LOTS = 20;
// The readings come no faster than the subscriber takes them, on any machine.
const LOTS_AHEAD = 3;
const FAULTS = [
  'restart',
  'restart',
  'cut',
  'cut',
  'cut',
  'silence',
  'deploy',
  'deploy',
  'kill',
  'kill',
  'kill',
];
// What was in flight, and after a kill also what was acknowledged but not yet saved.
const MOST_REPEATS_PER_FAULT = 512;

/** Posting `{ from }` sends a lot of numbers, and is answered once a Complete node has seen them all. */
const flowFor = (port: number) =>
  onTab([
    { id: 'up', type: 'edge-uplink', url: `mqtt://127.0.0.1:${port}` },
    { id: 'post', type: 'http in', method: 'post', url: '/send', wires: [['spread']] },
    {
      id: 'spread',
      type: 'function',
      func: `const lot = { left: ${LOT} };
        for (let n = 0; n < ${LOT}; n++) node.send({ payload: msg.payload.from + n, res: msg.res, lot: () => lot }, false);`,
      wires: [['out']],
    },
    { id: 'out', type: 'edge-cloud-out', uplink: 'up', topic: 'numbers', body: 'payload', wires: [] },
    { id: 'complete', type: 'complete', scope: ['out'], wires: [['count']] },
    {
      id: 'count',
      type: 'function',
      func: 'if (--msg.lot().left === 0) return { res: msg.res, payload: { accepted: true } };',
      wires: [['answer']],
    },
    { id: 'answer', type: 'http response', wires: [] },
  ]);

it(
  'delivers 12,000 messages in order to a slow subscriber through broker restarts, broken lines, deploys and kill -9',
  { timeout: 400_000 },
  async ({ annotate }) => {
    const broker = await startMosquitto();
    const reader = { firsts: new Set<number>(), repeats: 0 };
    const take = (body: Buffer) => {
      const n = Number(String(body));
      if (reader.firsts.has(n)) reader.repeats += 1;
      else reader.firsts.add(n);
    };
    const listen = () => subscribeSlowly(broker.url, 'numbers', take, { reconnectPeriod: 0 });
    let subscriber = await listen();
    const line = await startFaultyLine(broker.port);
    const nodeRed = await startNodeRed({ flow: flowFor(line.port) });
    let markers = 0;
    const faults = {
      cut: async () => line.cut(),
      silence: () => line.goSilent(),
      // Mosquitto forgets all when it stops, so the subscriber first gets what it holds, and is back before the gateway.
      async restart() {
        line.block(true);
        line.cut();
        const marker = -++markers;
        await subscriber.publishAsync('numbers', String(marker), { qos: 1 });
        await until(() => reader.firsts.delete(marker), 'the subscriber to catch up');
        await broker.stop();
        for (let lots = 0; lots < OUTAGE_LOTS; lots++) await sendLot();
        await broker.start();
        subscriber = await listen();
        line.block(false);
      },
      deploy: () => nodeRed.deploy(),
      kill: () => nodeRed.stop('SIGKILL').then(() => nodeRed.start()),
    };

    let next = 0;
    const acceptedLots: number[] = [];
    /** A lot that a fault has cut short may arrive in part. It is not counted, and its numbers are not used again. */
    async function sendLot(given?: Promise<unknown>) {
      const from = (next += LOT) - LOT;
      const answer = nodeRed.request('POST', 'send', { from }).catch(() => undefined);
      const result: any = await Promise.race([answer, given ?? answer]);
      if (result?.body?.accepted) acceptedLots.push(from);
      else await given;
    }
    async function sendUntil(count: number) {
      while (acceptedLots.length * LOT < count) {
        await until(() => reader.firsts.has(acceptedLots.at(-LOTS_AHEAD) ?? 0), 'the subscriber', 120_000);
        await sendLot();
      }
    }

    const plan = fc.tuple(
      fc.shuffledSubarray(FAULTS, { minLength: FAULTS.length }),
      fc.array(fc.nat(30), { minLength: FAULTS.length }),
    );
    const [[order, delaysMs]] = fc.sample(fc.noBias(plan), 1);
    for (const [index, name] of order.entries()) {
      // Each fault is to hit a working connection in full flow.
      await sendLot();
      await until(
        () => reader.firsts.has(acceptedLots.at(-1)!),
        `the way to be free before ${name}`,
        120_000,
      );
      await sendUntil(((index + 1) * COUNT) / (order.length + 1));
      let isOver = false;
      const fault = sleep(delaysMs[index])
        .then(faults[name])
        .finally(() => (isOver = true));
      for (let lots = 0; lots < LOTS_AHEAD && !isOver && name !== 'restart'; lots++) await sendLot(fault);
      await fault;
    }
    await sendUntil(COUNT);

    const accepted = acceptedLots.flatMap((from) => Array.from({ length: LOT }, (_, n) => from + n));
    await until(() => reader.firsts.has(accepted.at(-1)!), 'the last message', 120_000);
    expect(accepted.filter((n) => !reader.firsts.has(n))).toEqual([]);
    expect([...reader.firsts].filter((n, index, all) => n < all[index - 1])).toEqual([]);
    expect(reader.repeats).toBeLessThanOrEqual(FAULTS.length * MOST_REPEATS_PER_FAULT);
    await annotate(`${order.join(', ')}: ${accepted.length} accepted, ${reader.repeats} repeats`);
  },
);
