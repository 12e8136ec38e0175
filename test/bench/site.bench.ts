// 100 registries that each hold the same 10,000 devices, with signed messages, through Mosquitto.
import './without-vitest';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import { prepareMosquitto } from '../support/mosquitto';
import { figure, median } from './measure';
import { joinSite, moment } from './site-members';

const REGISTRIES = Number(process.env.REGISTRIES ?? 100);
const DEVICES = 10_000;
const PROCESSES = 4;
const DECISIONS = 11;
const IDLE_S = 30;

const address = (n: number) => `a4:c1:38:00:${(n + 0x10000).toString(16).slice(1).replace(/../, '$&:')}`;

async function main() {
  const root = mkdtempSync(join(tmpdir(), 'edge-bench-'));
  const broker = await prepareMosquitto(root);
  await broker.start();
  const workers = [];
  try {
    const watcher = await connectAsync(broker.url, { reconnectPeriod: 0 });
    const traffic = { messages: 0, bytes: 0, at: moment() };
    watcher.on('message', (topic, body) => {
      Object.assign(traffic, { messages: traffic.messages + 1, at: moment() });
      traffic.bytes += topic.length + body.length;
    });
    await watcher.subscribeAsync('edge-site/#');
    const quiet = async (ms: number) => {
      do await sleep(ms);
      while (moment() - traffic.at < ms);
    };

    const first = await joinSite('first', broker.url, root);
    const herd = Array.from({ length: DEVICES }, (_, n) => ({
      id: address(n),
      edit: { status: 'approved', alias: `Sensor ${n}` },
    }));
    await first.registry.apply(herd, 'user:ada');
    await quiet(2000);
    figure('Retained for each device', traffic.bytes / DEVICES, 'bytes');

    const names = Array.from({ length: REGISTRIES - 2 }, (_, n) => `gateway-${n}`);
    const execArgv = ['--import', 'tsx', '--max-old-space-size=4000'];
    for (let n = 0; n < PROCESSES; n++) {
      const share = names.filter((_, index) => index % PROCESSES === n);
      workers.push(fork(join(__dirname, 'site-members.ts'), [broker.url, root, ...share], { execArgv }));
    }
    for (const [{ fewest }] of await Promise.all(workers.map((worker) => once(worker, 'message'))))
      if (fewest !== DEVICES) throw new Error(`A registry caught up on only ${fewest} devices`);

    gc!();
    const [heap, started] = [process.memoryUsage().heapUsed, moment()];
    const newcomer = await joinSite('newcomer', broker.url, root);
    figure(
      `A newcomer has ${newcomer.registry.counts.approved} devices on disk after`,
      (moment() - started) / 1000,
      's',
    );
    gc!();
    figure('Its heap for them', (process.memoryUsage().heapUsed - heap) / 2 ** 20, 'MB');
    // The roll call that follows a connection comes within 15 s.
    await quiet(16_000);

    const times = [];
    for (let n = 0; n < DECISIONS; n++) {
      const arrived = Promise.all(workers.map(async (worker) => (await once(worker, 'message'))[0].at));
      const decidedAt = moment();
      await first.registry.update(address(n), { status: 'denied' }, 'user:ada');
      while (newcomer.registry.get(address(n)).status !== 'denied') await sleep(1);
      times.push(Math.max(moment(), ...(await arrived)) - decidedAt);
      await sleep(300);
    }
    figure(`A decision is on the disks of all ${REGISTRIES} after, median`, median(times), 'ms');
    figure(`  the slowest of ${DECISIONS}`, Math.max(...times), 'ms', { atMost: 1000 });

    await quiet(2000);
    const before = traffic.messages;
    await sleep(IDLE_S * 1000);
    figure(`Published in ${IDLE_S} s in which nothing changes`, traffic.messages - before, 'messages');
    await Promise.all([first.close(), newcomer.close(), watcher.endAsync()]);
  } finally {
    for (const worker of workers) worker.kill('SIGKILL');
    await broker.stop();
    rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  }
}

void main();
