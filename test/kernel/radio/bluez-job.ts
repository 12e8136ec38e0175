// Runs in the guest: the radio on an adapter that bluetoothd manages, as on Raspberry Pi OS.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { loadBluetooth, plugAdapters, startEcho } from '../../support/kernel/bluetooth';
import { record, shell } from '../../support/kernel/job';
import { launch, until } from '../../support/process';
import { applyCure, blockAdapter } from './cures';
import { startGateway } from './start-gateway';

const NOBODY = 65534;
const BUS = 'unix:path=/run/bus';
const POLICY = ['user', 'own', 'send_destination', 'receive_sender'].map((rule) => `<allow ${rule}="*"/>`);

async function startBluez() {
  writeFileSync('/etc/passwd', 'root:x:0:0::/:/bin/sh\n');
  const config = `<busconfig><listen>${BUS}</listen><policy context="default">${POLICY.join('')}</policy></busconfig>`;
  writeFileSync('/run/bus.conf', config);
  await launch('dbus-daemon', ['--config-file=/run/bus.conf', '--print-address']).printed(/unix:/);
  mkdirSync('/run/bluez');
  writeFileSync('/run/bluez.conf', '[Policy]\nAutoEnable=true\n');
  const env = { ...process.env, STATE_DIRECTORY: '/run/bluez', DBUS_SYSTEM_BUS_ADDRESS: BUS };
  launch('/usr/libexec/bluetooth/bluetoothd', ['--nodetach', '--configfile=/run/bluez.conf'], { env });
}

const poweredUp = () =>
  until(() => /UP RUNNING/.exec(shell('hciconfig hci0'))?.[0], 'bluetoothd to power hci0');

/** What the doctor finds of Bluetooth, for a user with no capability. */
function examine(name: string, source: string) {
  const script = `
    const { thisComputer } = require('./dist/src/doctor/doctor.js');
    const { SOURCES } = require('./dist/src/ble/radio/sources');
    SOURCES.find(({ name }) => name === '${source}').examine(thisComputer('/tmp', 0)).then(JSON.stringify).then(console.log);`;
  const options = {
    uid: NOBODY,
    gid: NOBODY,
    env: { DBUS_SYSTEM_BUS_ADDRESS: BUS },
    encoding: 'utf8',
  } as const;
  const findings = JSON.parse(execFileSync(process.execPath, ['-e', script], options));
  record(
    name,
    findings.map(({ verdict, topic, code }) => `${verdict} ${code ?? topic}`),
  );
  return findings.at(-1).text;
}

async function followTheDoctor() {
  writeFileSync('/etc/group', 'root:x:0:\n');
  applyCure(examine('unknown user', 'bluez'), /sudo useradd .*/);
  blockAdapter();
  applyCure(examine('blocked', 'bluez'), /sudo rfkill .*/);
  await poweredUp();
  examine('cured', 'auto');
}

async function main() {
  loadBluetooth();
  await plugAdapters();
  // The peripheral's adapter must be out of bluetoothd's reach, and can be taken once the kernel has set it up.
  shell('hciconfig hci1 up || true; hciconfig hci1 down');
  process.env.HCI_CHANNEL_USER = '1';
  await startEcho();
  delete process.env.HCI_CHANNEL_USER;
  await startBluez();
  await poweredUp();
  await followTheDoctor();
  shell(`setcap cap_net_raw,cap_net_admin+eip ${process.execPath}`);

  for (const mode of ['shared', 'exclusive']) {
    const gateway = startGateway(NOBODY, mode);
    await gateway.reaches('ready', mode);
    record(`${mode} visit`, await gateway.visit());
    await gateway.stop();
  }
  record('afterwards', await poweredUp());
}

void main().then(() => process.exit());
