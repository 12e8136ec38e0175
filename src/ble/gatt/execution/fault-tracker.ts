import { toEdgeError, type EdgeError } from '../../../base/errors';
import type { SessionListener } from '../model/events';
import type { Step } from '../model/steps';

type Source = Step | 'link';

/** A device's standing faults. One that repeats every few seconds for months must not fill the log. */
export class FaultTracker {
  private readonly standing = new Map<Source, EdgeError>();
  private readonly told = new Map<Source, Set<string>>();

  constructor(private readonly listener: Pick<SessionListener, 'failed' | 'problem'>) {}

  raise(source: Source, thrown: unknown): void {
    const error = toEdgeError(thrown);
    if (!this.told.get(source)?.has(error.code)) this.listener.failed(error);
    this.markTold(source, error);
    this.standing.set(source, error);
    this.show();
  }

  /** The flow knows of this fault already, so it is no news when it is raised. */
  markTold(source: Source, thrown: unknown): void {
    this.told.set(source, (this.told.get(source) ?? new Set<string>()).add(toEdgeError(thrown).code));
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
