import { EdgeError } from '../../src/base/errors';
import type { Uplink } from '../../src/cloud/uplink';
import type { NodeContext } from '../shared/context';

const REPEAT_AFTER_MS = 3_600_000;

/** An outage or a flapping line may last for months, so each cause is logged at most once an hour. */
export function logEvents(context: NodeContext, uplink: Uplink): void {
  const { link, outbox, losses } = uplink;
  const loggedAt = new Map<string, number>();

  function logFault(error: EdgeError): boolean {
    const now = context.clock.elapsed();
    if (now - (loggedAt.get(error.code) ?? -Infinity) < REPEAT_AFTER_MS) return false;
    loggedAt.set(error.code, now);
    context.logFault(error);
    return true;
  }

  function follow(part: typeof link | typeof outbox, recovery: () => string, isOwed: boolean): void {
    part.changed.listen(() => {
      const { state } = part;
      if (state.kind === 'fault') isOwed = logFault(state.error) || isOwed;
      else if (isOwed && (state.kind === 'online' || state.kind === 'open')) {
        isOwed = false;
        context.log(recovery());
      }
    });
  }

  follow(link, () => `Connected to ${uplink.dialect.label}.`, true);
  follow(outbox, () => 'The outbox works again.', false);
  uplink.lost.listen(({ error }) => logFault(error));
  uplink.faulted.listen(logFault);
  uplink.rejected.listen(({ error }) => {
    const isReport = error.code.includes('TWIN');
    const fate = isReport ? '' : " It was set aside: open the uplink's queue to send it again.";
    logFault(new EdgeError(error.code, error.message + fate));
  });
  context.onClose(() => {
    if (losses.refused + losses.dropped + losses.rejected === 0) return;
    context.warn(
      `Since it started, ${losses.refused} messages were refused, ${losses.dropped} dropped and ${losses.rejected} rejected.`,
    );
  });
}
