import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startBluez } from '../../support/bluez/fake-bluetoothd';
import { onTab, startNodeRed } from '../../support/node-red';
import { scratchFolder } from '../../support/scratch';

const WATCHER = `setInterval(() => Object.keys(require.cache).some((file) => file.includes('dbus-next/dist')) && console.log('D-Bus is loaded'), 20).unref();`;
const flowWith = (source: string) =>
  onTab([
    { id: 'radio', type: 'edge-radio', source },
    { id: 'scan', type: 'edge-ble-scan', radio: 'radio', wires: [[], []] },
  ]);

it('loads the D-Bus library only for a radio that uses it, and leaves BlueZ alone after a deploy without one', async () => {
  const { bus, bluez } = await startBluez();
  const watcher = join(scratchFolder(), 'watcher.cjs');
  writeFileSync(watcher, WATCHER);
  const env = { DBUS_SYSTEM_BUS_ADDRESS: bus.address, NODE_OPTIONS: `--require ${watcher}` };
  const nodeRed = await startNodeRed({ flow: flowWith('simulated'), env });
  await nodeRed.deploy();
  expect(nodeRed.process.output()).not.toContain('D-Bus is loaded');
  await nodeRed.deploy(flowWith('auto'));
  await nodeRed.process.printed(/D-Bus is loaded/);
  await expect.poll(() => bluez.discoveries.size).toBe(1);
  await nodeRed.deploy();
  await expect.poll(() => bluez.discoveries.size).toBe(0);
});
