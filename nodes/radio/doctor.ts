import type { NodeAPI } from 'node-red';
import { z } from 'zod';
import type { Finding } from '../../src/base/doctor/finding';
import { dataRootOf } from '../shared/context';

const requestBody = z.object({ adapter: z.int().min(0).max(255).default(0) });

/** Serves the dialog's button to users who may change a radio. */
export function addDoctorRoute(red: NodeAPI): void {
  // Each examination starts processes, so they run one at a time, and callers of the same adapter share one.
  const running = new Map<number, Promise<Finding[]>>();
  let last: Promise<unknown> = Promise.resolve();
  const examineOnce = (adapter: number): Promise<Finding[]> => {
    const findings =
      running.get(adapter) ??
      last
        .then(async () => {
          const { examine, thisComputer } = await import('../../src/doctor/doctor');
          return examine(thisComputer(dataRootOf(red), adapter));
        })
        .finally(() => running.delete(adapter));
    running.set(adapter, findings);
    last = findings.catch(() => undefined);
    return findings;
  };

  red.httpAdmin.post(
    '/edge-radio/doctor',
    red.auth.needsPermission('edge-radio.write'),
    (request, response, next) => {
      // Any site can make a browser post a form, but no form can claim to be JSON.
      const { data } = requestBody.safeParse(request.is('application/json') ? request.body : undefined);
      if (data) examineOnce(data.adapter).then((findings) => response.json({ findings }), next);
      else {
        const message = 'Send JSON with the number of an adapter, such as {"adapter": 0}.';
        response.status(400).json({ error: { code: 'INVALID_REQUEST', message } });
      }
    },
  );
}
