import type { Clock, Stop } from '../base/clock';
import { EdgeError, toEdgeError } from '../base/errors';
import { Backoff, withDeadline } from '../base/waiting';
import type { Device } from './model/board';
import type { Claim, PinPool, Wanted } from './pool';

const OPEN_DEADLINE_MS = 30_000;

/** One for each pin that was wanted, in that order. */
type Devices<T> = [T, ...T[]];

export interface LeaseOptions<T extends Device> {
  readonly pool: PinPool;
  readonly clock: Clock;
  /** Names the holder to a node that wants the same pin. */
  readonly holder: string;
  readonly wanted: readonly Wanted<T>[];
  /** Runs each time the pins are got; a throw counts as a failure. What it returns runs when they go. */
  readonly onOpen: (...devices: Devices<T>) => Stop | undefined;
  readonly onFault: (error: EdgeError) => void;
}

const tooSlow = (): EdgeError =>
  new EdgeError(
    'PIN_FAILED',
    'The kernel did not hand over the pin in time. See "dmesg", and reboot if it lasts.',
  );

const stopped = (): EdgeError =>
  new EdgeError('NODE_CLOSED', 'The node stopped before it could act on this message. Send it again.');

/** One error with every cure, so that three missing overlays take one reboot. */
function together(errors: readonly EdgeError[]): EdgeError | undefined {
  const [first] = errors;
  if (!first || errors.length === 1) return first;
  return new EdgeError(
    first.code,
    [...new Set(errors.map(({ message }) => message))].join(' '),
    first.status,
  );
}

/** A node's hold on its pins, all or none. It keeps trying, since a pin may come free or appear late in a boot. */
export class Lease<T extends Device> {
  private readonly backoff = new Backoff(1000, 30_000);
  private readonly claims: Claim<T>[] = [];
  private attempt: Promise<unknown>;
  private outcome: Devices<T> | EdgeError = stopped();
  private undo: Stop | undefined;
  private ended = false;

  constructor(private readonly options: LeaseOptions<T>) {
    this.attempt = this.acquire();
  }

  /** Runs `action` once the pins are open, in the order of the calls, or rejects with why they are not. */
  async use<R>(action: (...devices: Devices<T>) => R): Promise<Awaited<R>> {
    await this.attempt;
    if (this.outcome instanceof EdgeError) throw this.outcome;
    try {
      return await action(...this.outcome);
    } catch (error) {
      if (error instanceof EdgeError && error.code === 'PIN_FAILED') this.fail(error);
      throw error;
    }
  }

  /** Gives the pins back, and tries again later. */
  fail(error: EdgeError): void {
    if (this.ended) return;
    this.dropClaims('release', error);
    this.undo = this.options.clock.after(this.backoff.next(), () => void (this.attempt = this.acquire()));
    this.options.onFault(error);
  }

  end(how: 'release' | 'park'): void {
    this.ended = true;
    this.dropClaims(how, stopped());
  }

  private dropClaims(how: 'release' | 'park', reason: EdgeError): void {
    this.outcome = reason;
    this.undo?.();
    this.undo = undefined;
    for (const claim of this.claims.splice(0)) claim[how]();
  }

  private async acquire(): Promise<void> {
    const { pool, clock, holder, wanted, onOpen } = this.options;
    const open = async (one: Wanted<T>): Promise<T> => {
      const claim = pool.claim(holder, one);
      this.claims.push(claim);
      return withDeadline(clock, OPEN_DEADLINE_MS, claim.device, tooSlow);
    };
    const results = await Promise.allSettled(wanted.map(open));
    if (this.ended) return;
    try {
      const error = together(results.flatMap((one) => ('reason' in one ? [toEdgeError(one.reason)] : [])));
      if (error) throw error;
      this.outcome = results.flatMap((one): T[] => ('value' in one ? [one.value] : [])) as Devices<T>;
      this.undo = onOpen(...this.outcome);
      this.backoff.reset();
    } catch (error) {
      this.fail(toEdgeError(error));
    }
  }
}
