import type { QueueChange, QueueOverview, QueuePage, QueuePart } from '../../../src/cloud/model/queue-types';
import { bodyOf, callTo, faultOf, type Send } from '../source';

/** A full outbox takes minutes to move or export on an SD card. */
const LONG_DEADLINE_MS = 600_000;

/** Failures are `EdgeError`s whose text is fit to show. */
export interface QueueSource {
  overview(): Promise<QueueOverview>;
  page(part: QueuePart, cursor: string | undefined): Promise<QueuePage>;
  export(part: QueuePart): Promise<Blob>;
  change(action: 'send-again' | 'discard' | 'adopt' | 'discard-orphan', body: object): Promise<QueueChange>;
}

export function queueSource(uplinkId: string, send: Send): QueueSource {
  const base = `edge-uplink/${encodeURIComponent(uplinkId)}/queue`;
  const call = async <T>(path: string, body?: object): Promise<T> =>
    bodyOf(await send(callTo(base + path, body, body && LONG_DEADLINE_MS))) as T;
  return {
    overview: () => call(''),
    page: (part, cursor = '0') => call(`/messages?part=${part}&cursor=${cursor}`),
    async export(part) {
      const answer = await send(callTo(`${base}/export?part=${part}`, undefined, LONG_DEADLINE_MS));
      if (answer.status !== 200) throw faultOf(answer);
      return new Blob([answer.text]);
    },
    change: (action, body) => call(`/${action}`, body),
  };
}
