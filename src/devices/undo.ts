import { randomUUID } from 'node:crypto';
import { BoundedMap } from '../base/bounded-map';
import type { Clock } from '../base/clock';
import { EdgeError } from '../base/errors';
import { quote } from '../base/text';
import { changesAnything, editedFields, isAutomatic, type Change, type Transition } from './changes';
import type { StoredDevice } from './device-store';
import type { Registry } from './registry';

const KEPT = 32;
const KEPT_MS = 10 * 60_000;

/** Whether nobody has edited the device since. What rules and suggested plans have done does not count. */
function isUntouched(left: StoredDevice | undefined, found: StoredDevice | undefined): boolean {
  if (!found) return left === undefined || left.record.status === 'pending';
  const { status, decidedBy } = found.record;
  const isUndecided = isAutomatic(decidedBy) || (!left && status === 'pending');
  const isSuggested = !left?.record.plan;
  return editedFields(left, found).every(
    (field) => (field === 'status' && isUndecided) || (field === 'plan' && isSuggested),
  );
}

/** Remembers the latest changes, in memory, so that each can be taken back whole. */
export class UndoBook {
  private readonly pages = new BoundedMap<string, { transitions: readonly Transition[]; until: number }>(
    KEPT,
  );

  constructor(
    private readonly registry: Registry,
    private readonly clock: Clock,
  ) {}

  /** Gives the token that undoes them. */
  keep(transitions: readonly Transition[]): string {
    const now = this.clock.elapsed();
    for (const [token, { until }] of this.pages) if (until < now) this.pages.delete(token);
    const token = randomUUID();
    this.pages.set(token, { transitions: transitions.filter(changesAnything), until: now + KEPT_MS });
    return token;
  }

  async undo(token: string, by: string): Promise<readonly Transition[]> {
    const undone = await this.registry.apply(
      () => this.find(token).map((each) => this.reverse(each)),
      by,
      'undo',
    );
    this.pages.delete(token);
    return undone;
  }

  private find(token: string): readonly Transition[] {
    const page = this.pages.get(token);
    if (page && page.until >= this.clock.elapsed()) return page.transitions;
    throw new EdgeError('UNDO_EXPIRED', 'That can no longer be undone. Change the devices back yourself.');
  }

  private reverse({ id, before, after }: Transition): Change {
    const protocol = (before ?? after)?.record.protocol;
    if (isUntouched(after, this.registry.stored(id, protocol)))
      return before ? { id, protocol, restore: before } : { id, protocol, forget: true };
    const message = `Nothing was undone, as ${quote(id)} has been changed again since. Change the devices back yourself.`;
    throw new EdgeError('UNDO_CONFLICT', message);
  }
}
