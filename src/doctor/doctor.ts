import { execFile } from 'node:child_process';
import { systemClock } from '../base/clock';
import { messageOf } from '../base/errors';
import { examineBluetooth } from './bluetooth';
import type { Examination, Outcome } from './examination';
import type { Finding } from './finding';
import { examineClock, examineDisk } from './machine';
import { examineModules } from './modules';
import { examinePins } from './pins';

const RUN_DEADLINE_MS = 15_000;

const CHECKS = {
  Bluetooth: examineBluetooth,
  Modules: examineModules,
  Pins: examinePins,
  Clock: examineClock,
  Disk: examineDisk,
};

function run(command: string, args: readonly string[]): Promise<Outcome> {
  return new Promise((resolve) => {
    const options = { timeout: RUN_DEADLINE_MS, killSignal: 'SIGKILL' } as const;
    execFile(command, args, options, (error, output) => resolve({ ok: !error, output }));
  });
}

export function thisComputer(dataRoot: string, adapter: number): Examination {
  return { root: '/', platform: process.platform, clock: systemClock, dataRoot, adapter, run };
}

/** Looks, and changes nothing. A check that fails does not keep the others from running. */
export async function examine(examination: Examination): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [topic, check] of Object.entries(CHECKS)) {
    try {
      findings.push(...(await check(examination)));
    } catch (error) {
      findings.push({ topic, verdict: 'note', text: `This could not be checked: ${messageOf(error)}` });
    }
  }
  return findings;
}
