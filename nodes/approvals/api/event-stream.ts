import type { ServerResponse } from 'node:http';
import type { Clock } from '../../../src/base/clock';
import { EdgeError } from '../../../src/base/errors';
import type { LiveFeed } from '../../../src/devices/views/live-feed';

const MAX_STREAMS = 64;
const HEARTBEAT_MS = 20_000;
// A reader connects again, which shows that its login still holds.
const LONGEST_STREAM_MS = 3_600_000;

/** Sends the feed's batches as server-sent events, starting from `revision`. */
export function streamEvents(feed: LiveFeed, clock: Clock, response: ServerResponse, revision: string): void {
  if (response.destroyed) return;
  if (feed.stopped.listenerCount >= MAX_STREAMS) {
    throw new EdgeError(
      'TOO_MANY_STREAMS',
      `${MAX_STREAMS} event streams are open. Close one, or use GET changes.`,
    );
  }
  response.writeHead(200, {
    'Content-Type': 'text/event-stream; charset=utf-8',
    'Cache-Control': 'no-store, no-transform',
    'X-Accel-Buffering': 'no',
  });
  // An answer to HEAD has no body, so its headers would wait for the end.
  if (response.req.method === 'HEAD') {
    response.end();
    return;
  }
  let sent = revision;
  const send = (): void => {
    // Nothing queues for a slow reader: its next batch covers what it missed.
    if (response.writableNeedDrain) return;
    const batch = feed.since(sent);
    sent = batch.revision;
    response.write(`id: ${sent}\ndata: ${JSON.stringify(batch)}\n\n`);
  };
  const end = (): void => {
    for (const stop of stops) stop();
    response.end();
  };
  const stops = [
    feed.advanced.listen(send),
    feed.stopped.listen(end),
    clock.every(HEARTBEAT_MS, send),
    clock.after(LONGEST_STREAM_MS, end),
  ];
  response.on('close', end);
  send();
  if (feed.isStopped) end();
}
