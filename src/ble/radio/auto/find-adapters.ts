import { readdir } from 'node:fs/promises';
import type { Clock } from '../../../base/clock';
import { withDeadline } from '../../../base/waiting';
import { adaptersIn } from '../bluez/bus/adapter';
import { askBluez } from '../bluez/examine';

const ASK_MS = 3000;

/** The numbers of the adapters that BlueZ or the kernel knows, lowest first. It changes nothing, and never rejects. */
export async function findAdapters(clock: Clock, sysfs = '/sys/class/bluetooth'): Promise<number[]> {
  const ofBluez = withDeadline(clock, ASK_MS, askBluez(clock), () => new Error('late'));
  const lists = await Promise.allSettled([
    ofBluez.then((objects) => [...adaptersIn(objects).keys()]),
    readdir(sysfs),
  ]);
  const names = lists.flatMap((list) => (list.status === 'fulfilled' ? list.value : []));
  const numbers = names.flatMap((name) => /^hci(\d+)$/.exec(name)?.[1] ?? []).map(Number);
  return [...new Set(numbers)].sort((a, b) => a - b);
}
