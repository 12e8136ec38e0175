// Runs inside the guest: the GPIO back ends on gpio-sim, and the nodes on the dht11 and pwm-gpio drivers.
import { EventEmitter } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import dht from '../../../nodes/dht/node';
import pwm from '../../../nodes/pwm/node';
import { systemClock } from '../../../src/base/clock';
import { messageOf } from '../../../src/base/errors';
import type { Level } from '../../../src/pins/model/board';
import { Boards } from '../../../src/pins/boards';
import { CONTRACT, listen } from '../../src/pins/contract';
import { loadModules, record, shell } from '../../support/kernel/job';
import { until } from '../../support/process';

const SIM = '/sys/devices/platform/gpio-sim.0/gpiochip0';
const BENCH = '/sys/module/bench_pins/parameters';
const numberIn = (file: string) => Number(readFileSync(file, 'utf8'));
const drive = (line: number, level: number) =>
  writeFileSync(`${SIM}/sim_gpio${line}/pull`, level ? 'pull-up' : 'pull-down');
const probe = (line: number) => numberIn(`${SIM}/sim_gpio${line}/value`) as Level;
const outcome = (work: Promise<unknown>) => work.then(() => 'ok', messageOf);

/** Starts a node on the few calls that it makes to Node-RED, which would take minutes to load under emulation. */
function startNode(define: (red: any) => void, settings: object) {
  const sent: any[] = [];
  const ignore = () => undefined;
  const node = Object.assign(new EventEmitter(), {
    status: ignore,
    error: console.log,
    send: (message) => sent.push(message),
  });
  define({
    events: new EventEmitter(),
    httpAdmin: { locals: {}, get: ignore },
    auth: { needsPermission: ignore },
    nodes: { createNode: ignore, registerType: (_type, start) => start.call(node, settings) },
  });
  return {
    ask: (message = {}) =>
      new Promise((resolve) =>
        node.emit('input', message, ignore, (error) => resolve(error?.code ?? sent.at(-1).payload)),
      ),
    remove: () => new Promise((resolve) => node.emit('close', true, resolve)),
  };
}

async function gpio() {
  shell(`mount -t configfs none /sys/kernel/config; cd /sys/kernel/config/gpio-sim; mkdir -p pi/bank
    echo 54 >pi/bank/num_lines; printf pinctrl-rp1 >pi/bank/label; echo 1 >pi/live`);
  const boards = new Boards({ root: '/', clock: systemClock });
  for (const backend of ['chardev', 'onoff'] as const) {
    for (const [name, check] of Object.entries(CONTRACT)) {
      for (let line = 5; line <= 10; line++) drive(line, 0);
      record(`${backend} ${name}`, await outcome(check({ gpio: boards[backend], drive, probe })));
    }
  }
  for (const count of [1000, 1500]) {
    const { input, levels, lost } = await listen(boards.auto, 11);
    for (let edge = 1; edge <= count; edge++) drive(11, edge % 2);
    await until(() => levels.length >= 1000, 'the edges');
    record(`${count} edges`, { levels: levels.join(''), lost });
    input.close();
  }

  const held = await boards.chardev.openOutput({ line: 12 }, 1);
  record('header', await boards.headerUse());
  record('held', await outcome(boards.onoff.openOutput({ line: 12 }, 0)));
  held.close();
  shell('echo $(($(cat /sys/class/gpio/gpiochip*/base) + 13)) >/sys/class/gpio/export');
  const leftover = await outcome(boards.auto.openOutput({ line: 13 }, 0));
  shell(/"(echo .*)"/.exec(leftover)![1]);
  record('leftover', [leftover, await outcome(boards.auto.openOutput({ chip: 'gpiochip0', line: 13 }, 0))]);
  process.seteuid!(65534);
  const refusals = [];
  for (const board of [boards.chardev, boards.onoff])
    refusals.push(await outcome(board.openOutput({ line: 14 }, 0)));
  process.seteuid!(0);
  record('permission', refusals);
}

async function drivers() {
  loadModules('bench-pins');
  writeFileSync('/sys/devices/platform/dht11@4/driver_override', 'dht11');
  writeFileSync('/sys/devices/platform/pwm_gpio@16/driver_override', 'pwm-gpio');
  loadModules('dht11', 'pwm-gpio');

  const sensor = startNode(dht, { pin: 4, intervalSeconds: 0 });
  const read = (bytes: number[], checksum = bytes.reduce((a, b) => a + b) & 255) => {
    writeFileSync(`${BENCH}/answer`, `0x${Buffer.from([...bytes, checksum]).toString('hex')}`);
    return sensor.ask();
  };
  record('absent', await sensor.ask());
  record('DHT11', await read([45, 0, 23, 0]));
  record('undecodable', await read([45, 0, 0, 0x85]));
  record('DHT22', await read([2, 0x8c, 0x80, 101]));
  record('clone', await read([2, 0x8c, 0xff, 0x9b]));
  record('zeros', await read([0, 0, 0, 0]));
  record('checksum', await read([45, 0, 23, 0], 1));

  const dimmer = startNode(pwm, { pin: 22 });
  const waves = [];
  for (const payload of [25, { duty: 75, frequency: 1000 }, { duty: 7.5, frequency: 50 }]) {
    await dimmer.ask({ payload });
    await sleep(200);
    waves.push(
      ['period_ns', 'high_ns'].map((name) => Math.round(numberIn(`${BENCH}/${name}`) / 50_000) / 20),
    );
  }
  await dimmer.ask({ payload: 100 });
  await sleep(200);
  const on = numberIn(`${BENCH}/meter_level`);
  await dimmer.remove();
  record('pwm', { waves, levels: [on, numberIn(`${BENCH}/meter_level`)] });
}

async function main() {
  // The guest's clock leaps ahead while it waits for the host's files, so they are read before any deadline runs.
  await import('koffi');
  await import('onoff');
  loadModules('gpio-sim');
  for (const part of [gpio, drivers]) await part().catch(console.log);
  process.exit();
}

void main();
