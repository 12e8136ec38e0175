import { join } from 'node:path';
import { cannotLoad } from '../pins/model/faults';
import type { Examination } from '../base/doctor/examination';
import type { Finding } from '../base/doctor/finding';
import { runProbe } from '../base/doctor/probing';

const MODULES = [
  { name: 'classic-level', use: 'The device list needs it.', isNeeded: true },
  { name: 'koffi', use: 'GPIO needs it, and the source hci connects more surely with it.', isNeeded: false },
  { name: 'onoff', use: 'Only GPIO needs it, where koffi does not load.', isNeeded: false },
];

export async function examineModules(examination: Examination): Promise<Finding[]> {
  const findings: Finding[] = [];
  // One at a time, as a small Pi has no memory for three more processes.
  for (const { name: topic, use, isNeeded } of MODULES) {
    const failure = await runProbe(examination, join(__dirname, 'module-probe.js'), topic);
    const text = failure ? `${use} ${cannotLoad(topic, failure.detail).message}` : 'It loads.';
    findings.push({ topic, text, verdict: !failure ? 'ok' : isNeeded ? 'fault' : 'note' });
  }
  return findings;
}
