// Reaches the gateway the way the editor does.
import type { NudgeTopic } from '../../../src/devices/api-types';
import { type Answer, type DeviceSource, restSource } from '../../ui/source';

const DEADLINE_MS = 15_000;

/** The editor adds its token and its admin root to each jQuery request for a relative path. */
function send(method: string, url: string, body?: object): Promise<Answer> {
  return new Promise((resolve) => {
    void $.ajax({
      method,
      url,
      headers: { Accept: 'application/json' },
      ...(body && { contentType: 'application/json', data: JSON.stringify(body) }),
      timeout: DEADLINE_MS,
      complete: (request) => resolve({ status: request.status, body: request.responseJSON }),
    });
  });
}

export function editorSource(approvalsId: string): DeviceSource {
  const topic: NudgeTopic = `edge-devices/${approvalsId}`;
  return restSource(approvalsId, send, (listener) => {
    RED.comms.subscribe(topic, listener);
    return () => RED.comms.unsubscribe(topic, listener);
  });
}
