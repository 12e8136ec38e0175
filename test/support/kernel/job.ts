// For code that runs inside the guest.
import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';

/** Hands the test a result, which must survive JSON. */
export function record(name: string, value: unknown) {
  console.log(`${process.uptime().toFixed(1)} s: ${name}`);
  appendFileSync('/results/records.jsonl', `${JSON.stringify([name, value])}\n`);
}

/** The guest loads no module by itself, so a job starts on a kernel without Bluetooth. */
export function loadModules(...names: string[]) {
  execFileSync('modprobe', ['--dirname', '/guest', '--all', ...names], { stdio: 'inherit' });
}

/** Runs a command line as a user would paste it. The job is root already, so `sudo` only passes it on. */
export function shell(line: string) {
  return execFileSync('bash', ['-ec', `sudo() { "$@"; }; ${line}`], { encoding: 'utf8' });
}
