// Reaches the gateway the way the editor does.
import type { NotificationTopic } from '../../../src/devices/model/api-types';
import { type Answer, type Call, type DeviceSource, listPath, restSource } from '../../ui/source';

/** The editor adds its token and its admin root to each jQuery request for a relative path. */
export function send({ method, path, content, deadlineMs }: Call): Promise<Answer> {
  return new Promise((resolve) => {
    void $.ajax({
      method,
      url: path,
      dataType: 'text',
      ...(content && { contentType: content.type, data: content.data, processData: false }),
      timeout: deadlineMs,
      complete: ({ status, responseText }) => resolve({ status, text: status === 0 ? '' : responseText }),
    });
  });
}

/** The address of a device list's stand-alone page. */
export function pageOf(approvalsId: string): string {
  const { apiRootUrl } = RED.settings as { apiRootUrl?: string };
  return (apiRootUrl ?? '') + listPath(approvalsId);
}

export function editorSource(approvalsId: string): DeviceSource {
  const topic: NotificationTopic = `edge-devices/${approvalsId}`;
  return restSource(approvalsId, send, (listener) => {
    RED.comms.subscribe(topic, listener);
    return () => RED.comms.unsubscribe(topic, listener);
  });
}
