import { randomUUID } from 'node:crypto';
import type { Clock, Stop } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import { parseJson } from '../model/json';
import type { Connection } from '../mqtt/connection';
import { decodeBag } from './property-bag';

const ANSWER_MS = 30_000;
const ANSWER = /^\$(?:iothub\/twin|dps\/registrations)\/res\/(\d{3})\/(.*)$/;

export interface ServiceRequest {
  readonly topicFor: (requestId: string) => string;
  readonly body: string;
  readonly qos: 0 | 1;
}

export interface ServiceResponse {
  readonly status: number;
  readonly query: ReadonlyMap<string, string | null>;
  /** `undefined` unless it is JSON. */
  readonly body: unknown;
}

/** Throttling and the service's own faults pass; any other refusal would come again. */
export const isTransient = (status: number): boolean => status === 429 || status >= 500;

/** One request to the twin or the provisioning service, whose answers the connection has subscribed to. */
export async function sendRequest(
  connection: Connection,
  clock: Clock,
  request: ServiceRequest,
): Promise<ServiceResponse> {
  const requestId = randomUUID();
  const stops: Stop[] = [];
  let answer: ServiceResponse = { status: 0, query: new Map(), body: undefined };
  try {
    await connection.whileOpen((settled) => {
      const late =
        'Azure did not answer in 30 s. Check the network, and that the hub is not of the Basic tier.';
      stops.push(
        clock.after(ANSWER_MS, () => settled(new EdgeError('HUB_SILENT', late, 'no answer'))),
        connection.received.listen(({ topic, body }) => {
          const [, status, bag = ''] = ANSWER.exec(topic) ?? [];
          const query = decodeBag(bag);
          if (query.get('$rid') !== requestId) return;
          answer = { status: Number(status), query, body: parseJson(body) };
          settled();
        }),
      );
      const { topicFor, body, qos } = request;
      const publication = { topic: topicFor(requestId), body: Buffer.from(body), options: { qos } };
      connection.publish(publication, () => undefined);
    });
    return answer;
  } finally {
    for (const stop of stops) stop();
  }
}
