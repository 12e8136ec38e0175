// Runs in the browser: mounts the device list without the editor, on a source that a test steers.
import { h, render } from 'preact';
import { DeviceList } from '../../nodes/ui/device-list';
import type { DeviceSource } from '../../nodes/ui/source';
import { styles } from '../../nodes/ui/styles';
import { systemClock } from '../../src/base/clock';
import { EdgeError } from '../../src/base/errors';
import { Signal } from '../../src/base/signal';
import { deviceView } from '../nodes/ui/devices';

const devices = new Map();
const nudges = new Signal();

function everything() {
  const counts = { pending: 0, approved: 0, denied: 0 };
  for (const { status } of devices.values()) counts[status] += 1;
  return { counts, store: { state: 'open' as const }, now: 0, revision: '', devices: [...devices.values()] };
}

const source: DeviceSource = {
  list: async () => ({ ...everything(), total: devices.size, next: null }),
  changes: async () => ({ ...everything(), reset: false, removed: [] }),
  async edit(id, edit) {
    if (id === 'unsaveable') throw new EdgeError('STORE_UNAVAILABLE', 'The disk is full.');
    const change = edit.key === 'ab'.repeat(16) ? { hasKey: true, problem: null } : edit;
    devices.set(id, { ...devices.get(id), ...change });
    return devices.get(id);
  },
  onNudge: (listener) => nudges.listen(listener),
};

Object.assign(window, {
  hear(heard) {
    for (const fields of heard) devices.set(fields.id, deviceView(fields.id, fields));
    nudges.emit();
  },
});

document.body.style.cssText = 'margin: 0; height: 100vh';
const list = h(DeviceList, { source, clock: systemClock, canDecide: true, active: true });
render(h('main', { class: 'edge-devices' }, h('style', {}, styles), list), document.body);
