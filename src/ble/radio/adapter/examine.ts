import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { whyDown } from '../noble/child/adapter';
import { isBluezRunning } from '../hci/bluetoothd';
import { radioFault } from '../noble/faults';
import type { Cause } from '../hci/fault';
import { NATIVE_SOCKET } from '../hci/native-socket';
import { compileCommand } from '../../../base/doctor/cures';
import type { Examination } from '../../../base/doctor/examination';
import type { Finding } from '../../../base/doctor/finding';
import { runProbe, type Failure } from '../../../base/doctor/probing';

const NET_ADMIN_AND_RAW = 0x3000n;

function probe(examination: Examination, ...args: string[]): Promise<Failure<Cause> | undefined> {
  return runProbe<Cause>(examination, join(__dirname, 'probe.js'), ...args);
}

async function hasCapabilities(root: string): Promise<boolean> {
  const status = await readFile(join(root, 'proc/self/status'), 'utf8').catch(() => '');
  const effective = /^CapEff:\s*([0-9a-f]+)$/m.exec(status)?.[1];
  return (BigInt(`0x${effective ?? 0}`) & NET_ADMIN_AND_RAW) === NET_ADMIN_AND_RAW;
}

async function examineBleno(examination: Examination): Promise<Finding> {
  const failure = await probe(examination, 'bleno');
  if (!failure) return { topic: 'bleno', verdict: 'ok', text: 'It loads.' };
  const text = `Only a mock peripheral needs it, and it did not load (${failure.detail}). Run: ${compileCommand(NATIVE_SOCKET)}`;
  return { topic: 'bleno', verdict: 'note', text };
}

export async function examineAdapter(examination: Examination): Promise<Finding[]> {
  const { root, adapter, platform } = examination;
  const name = `hci${adapter}`;
  const judge = (topic: string, failure: Partial<Failure<Cause>> | undefined, fine: string): Finding => {
    if (!failure?.cause) return { topic, verdict: 'ok', text: fine };
    const { code, message } = radioFault({ source: 'hci', adapter }, failure.cause, failure.detail ?? '');
    return { topic, verdict: 'fault', code, text: message };
  };
  const unless = (isFine: boolean, cause: Cause): Partial<Failure<Cause>> => (isFine ? {} : { cause });

  if (platform !== 'linux') return [judge('Adapter', { cause: 'notLinux' }, '')];
  const sysfs = join(root, 'sys/class/bluetooth');
  const unloaded = await probe(examination, 'noble');
  const { reason, message: detail } = whyDown(adapter, sysfs);
  const isBlocked = reason === 'adapterBlocked';
  const isPresent = existsSync(join(sysfs, name));
  const absence = unless(isPresent, existsSync(sysfs) ? 'adapterMissing' : 'noBluetooth');
  // Only noble can tell whether it is switched on, and one that is blocked never is.
  const isTried = !unloaded && !isBlocked;
  const unusable = isTried ? await probe(examination, 'adapter', String(adapter)) : absence;
  const findings = [
    judge(
      'noble',
      unloaded && { ...unloaded, cause: unloaded.cause === 'crashed' ? 'nobleNotBuilt' : unloaded.cause },
      'It loads.',
    ),
    ...(unloaded ? [] : [await examineBleno(examination)]),
    judge('Adapter', unusable, `${name} is ${isTried ? 'up' : 'there'}.`),
    ...(isPresent
      ? [judge('rfkill', isBlocked ? { cause: reason, detail } : undefined, `${name} is not blocked.`)]
      : []),
    judge('Capabilities', unless(await hasCapabilities(root), 'notPermitted'), 'Node.js may use an adapter.'),
  ];
  if (!isBluezRunning(join(root, 'proc'))) return findings;
  const text =
    'It is running. Scanning works beside it; to connect to devices, choose the source that goes through BlueZ, or tick "Take the adapter for itself".';
  return [...findings, { topic: 'bluetoothd', verdict: 'note', text }];
}
