import { useEffect, useState } from 'preact/hooks';
import type { Clock, Stop } from '../../../src/base/clock';
import { toEdgeError, type EdgeError } from '../../../src/base/errors';
import type { QueueOverview, QueuePage } from '../../../src/cloud/model/queue-types';
import type { QueueSource } from './queue-source';

const REFRESH_MS = 2000;

export interface QueueState {
  readonly overview?: QueueOverview;
  /** Of the messages that were set aside. */
  readonly page?: QueuePage;
  readonly fault?: EdgeError;
}

/** Follows a queue, and asks at once when `cursor` or `round` changes. */
export function useQueue(
  source: QueueSource,
  clock: Clock,
  cursor: string | undefined,
  round: number,
): QueueState {
  const [state, setState] = useState<QueueState>({});
  useEffect(() => {
    let isWanted = true;
    let cancel: Stop | undefined;
    async function ask(): Promise<void> {
      const next: { overview?: QueueOverview; page?: QueuePage; fault?: EdgeError } = {};
      try {
        next.overview = await source.overview();
        if (next.overview.setAside > 0) next.page = await source.page('set-aside', cursor);
      } catch (error) {
        next.fault = toEdgeError(error);
      }
      if (!isWanted) return;
      setState(next);
      cancel = clock.after(REFRESH_MS, () => void ask());
    }
    void ask();
    return () => {
      isWanted = false;
      cancel?.();
    };
  }, [source, cursor, round]);
  return state;
}
