import { join } from 'node:path';
import { whyDown } from '../ble/radio/noble/child/adapter';
import { isBluezRunning } from '../ble/radio/noble/child/bluez';
import { radioFault } from '../ble/radio/noble/faults';
import type { Cause } from '../ble/radio/noble/messages';
import { exists, textOf } from '../pins/model/sysfs';
import type { Examination } from './examination';
import type { Finding } from './finding';
import { probe, type Failure } from './probing';

const NET_ADMIN_AND_RAW = 0x3000n;

async function hasCapabilities(root: string): Promise<boolean> {
  const effective = /^CapEff:\s*([0-9a-f]+)$/m.exec(await textOf(join(root, 'proc/self/status')))?.[1];
  return (BigInt(`0x${effective ?? 0}`) & NET_ADMIN_AND_RAW) === NET_ADMIN_AND_RAW;
}

export async function examineBluetooth(examination: Examination): Promise<Finding[]> {
  const { root, adapter, platform } = examination;
  const name = `hci${adapter}`;
  const judge = (topic: string, failure: Partial<Failure> | undefined, fine: string): Finding =>
    failure?.cause
      ? {
          topic,
          verdict: 'fault',
          text: radioFault({ source: 'hci', adapter }, failure.cause, failure.detail ?? '').message,
        }
      : { topic, verdict: 'ok', text: fine };
  const unless = (isFine: boolean, cause: Cause): Partial<Failure> => (isFine ? {} : { cause });

  if (platform !== 'linux') return [judge('Adapter', { cause: 'notLinux' }, '')];
  const sysfs = join(root, 'sys/class/bluetooth');
  const unloaded = await probe(examination, 'noble');
  const { reason, message: detail } = whyDown(adapter, sysfs);
  const isBlocked = reason === 'adapterBlocked';
  const isPresent = await exists(join(sysfs, name));
  const absence = unless(isPresent, (await exists(sysfs)) ? 'adapterMissing' : 'noBluetooth');
  // Only noble can tell whether it is switched on, and one that is blocked never is.
  const isTried = !unloaded && !isBlocked;
  const unusable = isTried ? await probe(examination, 'adapter', String(adapter)) : absence;
  const findings = [
    judge(
      'noble',
      unloaded && { ...unloaded, cause: unloaded.cause === 'crashed' ? 'nobleNotBuilt' : unloaded.cause },
      'It loads.',
    ),
    judge('Adapter', unusable, `${name} is ${isTried ? 'up' : 'there'}.`),
    ...(isPresent
      ? [judge('rfkill', isBlocked ? { cause: reason, detail } : undefined, `${name} is not blocked.`)]
      : []),
    judge('Capabilities', unless(await hasCapabilities(root), 'notPermitted'), 'Node.js may use an adapter.'),
  ];
  if (!isBluezRunning(join(root, 'proc'))) return findings;
  const text =
    'It is running. Scanning works beside it; to connect to devices, tick "Take the adapter for itself" in the radio.';
  return [...findings, { topic: 'bluetoothd', verdict: 'note', text }];
}
