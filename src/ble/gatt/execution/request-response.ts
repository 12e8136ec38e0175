import type { Clock } from '../../../base/clock';
import { EdgeError } from '../../../base/errors';
import type { Characteristic } from '../../radio/radio';
import { onAbort, waitFor } from '../links/interruptible-wait';
import type { Connection } from '../links/connection';
import type { Exchange } from '../model/steps';

const ANSWER_MS = 3000;

/** Writes a request, and waits for its answer among the notifications of the same characteristic. */
export async function requestValue(
  connection: Connection,
  port: Characteristic,
  exchange: Exchange,
  clock: Clock,
): Promise<Buffer> {
  const answered = new AbortController();
  let value: Buffer | undefined;
  await connection.subscribe(port, exchange, (packet) => {
    value ??= exchange.answer(packet);
    if (value) answered.abort();
  });
  try {
    await connection.write(port, exchange.request);
    await waitFor(clock, ANSWER_MS, onAbort(answered.signal), onAbort(connection.ended));
  } finally {
    // If the link has ended, the failure that showed it is the one to tell.
    await connection.unsubscribe(exchange).catch(() => undefined);
  }
  if (value) return value;
  connection.throwIfEnded();
  const message = `${connection.link.peer.address} did not answer a request on ${port.uuid}. Check its profile, or restart it.`;
  throw new EdgeError('NO_ANSWER', message);
}
