import { useState } from 'preact/hooks';
import { useList } from './context';

/** The state of a form, which is still there after Back. `name` tells it from other forms; `blank` ends it. */
export function useTyped<T>(name: string, blank: T): [typed: T, setTyped: (typed: T) => void] {
  const { typed } = useList();
  const [, redraw] = useState<unknown>();
  return [
    typed.has(name) ? (typed.get(name) as T) : blank,
    (next) => {
      if (next === blank) typed.delete(name);
      else typed.set(name, next);
      redraw({});
    },
  ];
}
