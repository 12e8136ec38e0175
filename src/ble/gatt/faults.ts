import { toEdgeError, type EdgeError } from '../../base/errors';
import type { SessionListener } from './events';
import type { Step } from './steps';

type Source = Step | 'link';

/** A device's standing faults. One that repeats every few seconds for months must not fill the log. */
export class Faults {
  private readonly standing = new Map<Source, EdgeError>();
  private readonly told = new Map<Source, Set<string>>();

  constructor(private readonly listener: Pick<SessionListener, 'failed' | 'problem'>) {}

  raise(source: Source, thrown: unknown): void {
    const error = toEdgeError(thrown);
    const told = this.told.get(source) ?? new Set();
    if (!told.has(error.code)) this.listener.failed(error);
    this.told.set(source, told.add(error.code));
    this.standing.set(source, error);
    this.show();
  }

  /** The fault is gone for now, but would be no news if it came back. */
  suspend(source: Source): void {
    if (this.standing.delete(source)) this.show();
  }

  clear(source: Source): void {
    this.told.delete(source);
    this.suspend(source);
  }

  private show(): void {
    const [first] = this.standing.values();
    this.listener.problem((this.standing.get('link') ?? first)?.status ?? null);
  }
}
