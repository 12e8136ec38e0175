import type { EdgeError } from '../../src/base/errors';
import type { NodeContext } from './context';

/** For a part that retries while a fault lasts, which may be months: logs each cause once, and then the recovery. */
export class FaultLog {
  private readonly logged = new Set<string>();

  constructor(
    private readonly context: NodeContext,
    private readonly recovery: string,
  ) {}

  failed(error: EdgeError): void {
    if (!this.logged.has(error.code)) this.context.logFault(error);
    this.logged.add(error.code);
  }

  works(): void {
    if (this.logged.size > 0) this.context.log(this.recovery);
    this.logged.clear();
  }
}
