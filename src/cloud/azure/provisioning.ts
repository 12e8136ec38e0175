// One registration with the Device Provisioning Service.
import type { IClientOptions } from 'mqtt';
import { z } from 'zod';
import type { Clock } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import { sleep } from '../../base/waiting';
import { Connection } from '../mqtt/connection';
import { HOST, ID } from './connection-string';
import { sendRequest, isTransient, type ServiceResponse, type ServiceRequest } from './request';

const ACK_DEADLINE_MS = 15_000;
const DEADLINE_MS = 300_000;
const USUAL_WAIT_S = 2;

export const assignmentSchema = z.object({
  assignedHub: z.string().regex(HOST),
  deviceId: z.string().regex(ID),
});
export type Assignment = z.infer<typeof assignmentSchema>;

const text = z.string().optional().catch(undefined);
const progressSchema = z
  .object({
    operationId: z
      .string()
      .regex(/^[\w.:-]{1,256}$/)
      .optional()
      .catch(undefined),
    status: text,
    message: text,
    registrationState: z.looseObject({ errorMessage: text }).optional().catch(undefined),
  })
  .catch({});

export interface Registration {
  readonly label: string;
  readonly login: IClientOptions;
  readonly registrationId: string;
  readonly clock: Clock;
}

export function provisioningFailed(cause: string, code = 'PROVISIONING_FAILED'): EdgeError {
  const message =
    `The provisioning service ${cause}. Check the ID scope, the registration id, the key or certificate, ` +
    "this computer's clock, and that the enrolment is enabled and has a hub. Messages wait on disk.";
  return new EdgeError(code, message, 'not enrolled');
}

function request(path: string, body: string, query = ''): ServiceRequest {
  return { topicFor: (requestId) => `$dps/registrations/${path}/?$rid=${requestId}${query}`, body, qos: 1 };
}

function waitMs({ query }: ServiceResponse): number {
  const seconds = Number(query.get('retry-after') ?? USUAL_WAIT_S);
  return Math.min(seconds >= 0 ? Math.max(seconds, 0.1) : USUAL_WAIT_S, DEADLINE_MS / 1000) * 1000;
}

async function requestAssignment(
  connection: Connection,
  wanted: Registration,
  signal: AbortSignal,
): Promise<Assignment> {
  const { clock, registrationId } = wanted;
  const giveUpAt = clock.elapsed() + DEADLINE_MS;
  await connection.subscribe('$dps/registrations/res/#', 1);
  let next = request('PUT/iotdps-register', JSON.stringify({ registrationId }));
  while (clock.elapsed() < giveUpAt) {
    const answer = await sendRequest(connection, clock, next);
    const { operationId, status, message, registrationState } = progressSchema.parse(answer.body);
    if (answer.status < 300 && status === 'assigned') {
      const assignment = assignmentSchema.safeParse(registrationState);
      if (assignment.success) return assignment.data;
      throw provisioningFailed('named no usable hub and device');
    }
    if (answer.status < 300 && operationId && (status === 'assigning' || status === 'unassigned'))
      next = request('GET/iotdps-get-operationstatus', ' ', `&operationId=${operationId}`);
    else if (!isTransient(answer.status)) {
      const reason = registrationState?.errorMessage ?? message ?? status ?? 'no reason';
      throw provisioningFailed(`assigned no hub (status ${answer.status}, ${quote(reason, 200)})`);
    }
    await sleep(clock, waitMs(answer), signal);
  }
  throw provisioningFailed('assigned no hub in five minutes');
}

export async function register(wanted: Registration, signal: AbortSignal): Promise<Assignment> {
  const { label, login, clock } = wanted;
  const dialect = { label, maxInFlight: 1, connectOptions: () => login };
  const connection = await Connection.open({ dialect, clock, ackDeadlineMs: ACK_DEADLINE_MS }, signal);
  const hangUp = (): void => void connection.close();
  signal.addEventListener('abort', hangUp);
  try {
    signal.throwIfAborted();
    if (await connection.accepted) return await requestAssignment(connection, wanted, signal);
    throw await connection.ended;
  } finally {
    signal.removeEventListener('abort', hangUp);
    await connection.close();
  }
}
