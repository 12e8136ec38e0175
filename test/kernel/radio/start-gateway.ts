// Runs in the guest: starts gateway.ts and follows what it reports.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { record } from '../../support/kernel/job';
import { until } from '../../support/process';

const PATIENCE_MS = 120_000;

export function startGateway(uid: number, ...args: string[]) {
  const child = fork('.cache/bundles/test-kernel-radio-gateway.ts.cjs', args, { uid, gid: uid });
  const latest: Record<string, any> = {};
  child.on('message', (message: object) => Object.assign(latest, message));
  const wait = (probe: () => any, what: string) =>
    until(probe, () => `${what}; the radio says ${JSON.stringify(latest)}`, PATIENCE_MS);
  return {
    /** Records the radio's state once it is `expected`: a kind, or the code of a fault. */
    async reaches(expected: string, name: string) {
      await wait(() => [latest.state?.kind, latest.state?.code].includes(expected), expected);
      record(name, latest.state);
      return latest.state;
    },
    visit() {
      latest.visit = undefined;
      child.send('visit');
      return wait(() => latest.visit, 'the visit');
    },
    async stop() {
      child.disconnect();
      await once(child, 'exit');
    },
  };
}
