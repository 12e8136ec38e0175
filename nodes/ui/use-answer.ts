import { useEffect, useState } from 'preact/hooks';
import { type EdgeError, toEdgeError } from '../../src/base/errors';
import { useList } from './context';

export interface Asked<T> {
  readonly value?: T;
  readonly fault?: EdgeError;
  /** What is there answers an earlier question. */
  readonly stale: boolean;
}

/** Asks again whenever `question` changes and has then stood for `delayMs`. `undefined` asks nothing. */
export function useAnswer<T>(question: unknown, ask: () => Promise<T>, delayMs = 0): Asked<T> {
  const { clock } = useList();
  const [last, setLast] = useState<{ question?: unknown; value?: T; fault?: EdgeError }>({});
  useEffect(() => {
    if (question === undefined) return undefined;
    let wanted = true;
    const cancel = clock.after(delayMs, () => {
      ask().then(
        (value) => wanted && setLast({ question, value }),
        (error: unknown) => wanted && setLast({ question, fault: toEdgeError(error) }),
      );
    });
    return () => {
      wanted = false;
      cancel();
    };
  }, [question]);
  if (question === undefined) return { stale: false };
  return { value: last.value, fault: last.fault, stale: last.question !== question };
}
