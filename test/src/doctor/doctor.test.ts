import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { examine } from '../../../src/doctor/doctor';
import { judgeSpace } from '../../../src/doctor/machine';
import { piTree } from '../../support/pins/pi-tree';

const HEALTHY = {
  'sys/class/bluetooth/hci0/rfkill0/soft': '0',
  'sys/class/bluetooth/hci0/rfkill0/hard': '0',
  'proc/self/status': 'CapEff:\t0000000000003000\n',
  'dev/gpiochip0': '',
  'sys/class/pwm/pwmchip0/export': '',
  'sys/class/pwm/pwmchip6/export': '',
  'boot/firmware/config.txt':
    '# dtoverlay=dht11,gpiopin=5\ndtoverlay=dht11\n[pi5]\ndtoverlay=pwm,pin=12\n[all]\ndtoverlay=pwm-gpio,gpio=22',
};

/** A Pi 4 with `files` changed, on which the probes and timedatectl give `answers`. */
async function troubles({ files = {}, answers = {}, ...rest }: any = {}) {
  const root = piTree(4);
  for (const [path, text] of Object.entries<string>({ ...HEALTHY, ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const run = async (command, args) =>
    answers[command === 'timedatectl' ? command : args[1]] ?? {
      ok: true,
      output: command === 'timedatectl' ? 'yes\n' : '',
    };
  const clock = { ...systemClock, now: () => Date.UTC(2027, 0) };
  const findings = await examine({
    root,
    platform: 'linux',
    clock,
    dataRoot: join(root, 'not/yet'),
    adapter: 0,
    source: 'hci',
    run,
    ...rest,
  });
  return findings
    .filter(({ verdict }) => verdict !== 'ok')
    .map(({ verdict, topic, text }) => `${verdict} ${topic}: ${text}`);
}

const failing = (cause: string, detail = '') => ({ ok: true, output: JSON.stringify({ cause, detail }) });

it('finds nothing wrong with a Pi that is set up', async () => {
  expect(await troubles()).toEqual([]);
});

it.each([
  [
    { files: { 'sys/class/bluetooth/hci0/rfkill0/soft': '1' } },
    /^fault rfkill: .*sudo rfkill unblock bluetooth/,
  ],
  [{ files: { 'proc/self/status': 'CapEff:\t0000000000002000\n' } }, /^fault Capabilities: .*sudo setcap/],
  [{ files: { 'proc/77/comm': 'bluetoothd\n' } }, /^note bluetoothd: .*Take the adapter/],
  [
    { files: { 'boot/firmware/config.txt': 'dtoverlay=dht11,gpiopin=5' } },
    /^fault Overlays: .*gpiopin=5.*Reboot/,
  ],
  [{ answers: { adapter: failing('adapterDown') } }, /^fault Adapter: .*sudo hciconfig hci0 up/],
  [{ answers: { noble: failing('nobleMissing') } }, /^fault noble: .*npm install --include=optional/],
  [{ answers: { noble: { ok: false, output: '' } } }, /^fault noble: .*crashed.*npm rebuild/],
  [
    { answers: { 'classic-level': failing('crashed', 'no build') } },
    /^fault classic-level: .*no build.*npm rebuild/,
  ],
  [
    { answers: { koffi: failing('crashed', 'not found') } },
    /^note koffi: GPIO needs it.*npm install --include=optional/,
  ],
  [{ answers: { onoff: failing('crashed') } }, /^note onoff: .*allowScripts.epoll=true.*npm rebuild epoll/],
  [{ answers: { bleno: failing('crashed') } }, /^note bleno: Only a mock.*npm rebuild/],
  [{ source: 'auto' }, /^note BlueZ: The adapter is used directly.*sudo apt install bluez/],
  [{ answers: { timedatectl: { ok: true, output: 'no\n' } } }, /^fault Clock: .*set-ntp true/],
  [{ clock: { now: () => 0 }, answers: { timedatectl: { ok: false } } }, /^fault Clock: It says 1970/],
  [{ platform: 'darwin' }, /^fault Adapter: .*Linux only/],
])('gives the cure for %j', async (computer, cure) => {
  expect(await troubles(computer)).toEqual([expect.stringMatching(cure)]);
});

it('finds a missing adapter without noble too', async () => {
  const found = await troubles({ adapter: 1, answers: { noble: failing('nobleMissing') } });
  expect(found[1]).toMatch(/^fault Adapter: There is no Bluetooth adapter hci1/);
});

it.each([undefined, 'auto', 'simulated'])(
  "gives BlueZ's cure for the source %s where neither way works",
  async (source) => {
    const unbuilt = { source, answers: { noble: failing('nobleNotBuilt') } };
    const found = [/^fault BlueZ: .*-v \/run\/dbus/, /^note Source hci: .*--source hci/].map((text) =>
      expect.stringMatching(text),
    );
    expect(await troubles(unbuilt)).toEqual(found);
    expect(await troubles({ ...unbuilt, adapter: 1 })).toEqual([
      found[0],
      expect.stringMatching(/^fault Adapter: There is no/),
      found[1],
    ]);
  },
);

it('wants room for a full outbox', () => {
  expect(judgeSpace('/data', 249)).toMatchObject({
    verdict: 'fault',
    text: expect.stringMatching(/249 MB.*apt clean/),
  });
  expect(judgeSpace('/data', 250).verdict).toBe('ok');
});
