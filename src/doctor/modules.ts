import { join } from 'node:path';
import { cannotLoad } from '../pins/model/faults';
import type { Examination } from '../base/doctor/examination';
import type { Finding } from '../base/doctor/finding';
import { runProbe } from '../base/doctor/probing';

// bleno opens an adapter when it is loaded, so only the layer beneath that is.
const MODULES = [
  { name: 'classic-level', path: 'classic-level', use: 'the device list and the outbox', isNeeded: true },
  { name: 'koffi', path: 'koffi', use: 'GPIO', isNeeded: false },
  { name: 'onoff', path: 'onoff', use: 'GPIO where koffi does not load', isNeeded: false },
  {
    name: 'bleno',
    path: '@abandonware/bleno/lib/hci-socket/hci',
    use: 'a peripheral on a real adapter',
    isNeeded: false,
  },
];

export async function examineModules(examination: Examination): Promise<Finding[]> {
  const findings: Finding[] = [];
  // One at a time, as a small Pi has no memory for four more processes.
  for (const { name: topic, path, use, isNeeded } of MODULES) {
    const failure = await runProbe(examination, join(__dirname, 'module-probe.js'), path);
    const text = failure
      ? `${cannotLoad(topic, failure.detail).message} It is needed for ${use}.`
      : 'It loads.';
    findings.push({ topic, text, verdict: !failure ? 'ok' : isNeeded ? 'fault' : 'note' });
  }
  return findings;
}
