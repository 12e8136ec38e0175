import type { Clock } from '../../../base/clock';
import { EdgeError } from '../../../base/errors';
import type { Characteristic } from '../../radio/radio';
import type { Connection } from '../links/connection';
import { onAbort, waitFor } from '../links/interruptible-wait';
import type { Exchange, Request } from '../model/steps';

const ANSWER_MS = 5000;
/** For a notification that nothing prompts. */
const UNPROMPTED_MS = 30_000;
/** Before a write, the characteristic must have been silent for so long, so that earlier packets are not its answer. */
const QUIET_MS = 200;
const MOST_QUIET_WAITS = 5;
const CUT_SHORT = 'it was cut short';

/** Asks for one value. Gives `undefined` if `stopping` aborts first. */
export async function requestValue(
  connection: Connection,
  request: Request,
  clock: Clock,
  stopping: AbortSignal,
): Promise<Buffer | undefined> {
  const source = connection.require(request);
  const port = request.writeTo && connection.require(request.writeTo);
  const exchange = request.createExchange();
  const ask = async (): Promise<void> => {
    if (port && exchange.request) await connection.write(port, exchange.request);
  };
  const notifies = source.properties.some((each) => each === 'notify' || each === 'indicate');
  if (notifies && !request.readsAnswer) {
    return notifiedAnswer({ connection, request, source, exchange, ask, clock, stopping });
  }
  await ask();
  const answer = exchange.answer(await connection.link.read(source));
  if (Buffer.isBuffer(answer)) return answer;
  throw badAnswer(connection, source, answer?.message ?? CUT_SHORT);
}

interface Asking {
  readonly connection: Connection;
  readonly request: Request;
  readonly source: Characteristic;
  readonly exchange: Exchange;
  readonly ask: () => Promise<void>;
  readonly clock: Clock;
  readonly stopping: AbortSignal;
}

async function notifiedAnswer(asking: Asking): Promise<Buffer | undefined> {
  const { connection, request, source, exchange, clock, stopping } = asking;
  const { writeTo, hasTaggedAnswers, timeoutMs = writeTo ? ANSWER_MS : UNPROMPTED_MS } = request;
  const needsQuiet = writeTo !== undefined && !hasTaggedAnswers;
  const interrupts = [onAbort(connection.ended), onAbort(stopping)];
  const answered = new AbortController();
  const heard: { early: number; answer?: Buffer; fault?: string; other?: string } = { early: 0 };
  let isAsked = !needsQuiet;
  await connection.subscribe(source, exchange, (packet) => {
    if (!isAsked) heard.early += 1;
    if (!isAsked || heard.answer) return;
    const found = exchange.answer(packet);
    if (Buffer.isBuffer(found)) {
      heard.answer = found;
      answered.abort();
    } else if (found) heard.fault ??= found.message;
    else if (!hasTaggedAnswers) heard.other = CUT_SHORT;
  });
  try {
    for (let waits = 1; !isAsked; waits++) {
      const before = heard.early;
      await waitFor(clock, QUIET_MS, ...interrupts);
      isAsked = heard.early === before || waits === MOST_QUIET_WAITS;
    }
    if (stopping.aborted) return undefined;
    await asking.ask();
    // After damaged bytes it waits on, as they may have been the end of something earlier.
    await waitFor(clock, timeoutMs, onAbort(answered.signal), ...interrupts);
  } finally {
    // If the link has ended, the failure that showed it is the one to tell.
    await connection.unsubscribe(exchange).catch(() => undefined);
  }
  if (heard.answer ?? stopping.aborted) return heard.answer;
  connection.throwIfEnded();
  if (needsQuiet) connection.isAnswerOverdue = true;
  const fault = heard.fault ?? heard.other;
  if (fault !== undefined) throw badAnswer(connection, source, fault);
  const missing = writeTo ? 'did not answer a request' : 'sent no notification';
  const message = `${connection.link.peer.address} ${missing} on ${source.uuid} within ${timeoutMs / 1000} s. Check its plan, or restart it.`;
  throw new EdgeError('NO_ANSWER', message);
}

export function badAnswer({ link }: Connection, { uuid }: Characteristic, cause: string): EdgeError {
  const message = `What ${link.peer.address} sent on ${uuid} was dropped: ${cause}. Check the frame format of its plan, and its signal.`;
  return new EdgeError('BAD_ANSWER', message, 'damaged answer');
}
