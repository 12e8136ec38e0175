import type { Clock, Stop } from '../../base/clock';
import { EdgeError, toEdgeError } from '../../base/errors';
import { withDeadline } from '../../base/waiting';

const DEADLINE_MS = 90_000;
const MAX_AT_ONCE = 16;

type Inspect = (id: string) => Promise<void>;

/** Passes a person's wish to see a device's services to the nodes that can connect to it. */
export class InspectionRequests {
  private readonly inspectors = new Set<Inspect>();
  private readonly running = new Map<string, Promise<void>>();

  /** `onFlip` is called when `isServed` changes. */
  constructor(
    private readonly clock: Clock,
    private readonly onFlip: () => void,
  ) {}

  get isServed(): boolean {
    return this.inspectors.size > 0;
  }

  serve(inspect: Inspect): Stop {
    this.inspectors.add(inspect);
    if (this.inspectors.size === 1) this.onFlip();
    return () => {
      if (this.inspectors.delete(inspect) && !this.isServed) this.onFlip();
    };
  }

  /** A second request for a device joins the first. */
  async request(id: string): Promise<void> {
    const running = this.running.get(id);
    if (running) return running;
    if (this.running.size >= MAX_AT_ONCE)
      throw new EdgeError(
        'TOO_MANY_INSPECTIONS',
        `${MAX_AT_ONCE} devices are being inspected. Try again in a minute.`,
      );
    const late = (): EdgeError =>
      new EdgeError(
        'INSPECTION_FAILED',
        'The device did not answer in time. Bring it closer, wake it and try again.',
      );
    const started = withDeadline(this.clock, DEADLINE_MS, this.tryEach(id), late);
    this.running.set(id, started);
    return started.finally(() => this.running.delete(id));
  }

  private async tryEach(id: string): Promise<void> {
    const cure = 'Add a gatt node that uses this device list, and deploy.';
    let fault = new EdgeError('NO_INSPECTOR', `Nothing here can connect to the device. ${cure}`);
    for (const inspect of [...this.inspectors]) {
      try {
        await inspect(id);
        return;
      } catch (error) {
        fault = new EdgeError('INSPECTION_FAILED', toEdgeError(error).message);
      }
    }
    throw fault;
  }
}
