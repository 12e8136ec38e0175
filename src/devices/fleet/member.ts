import type { Clock } from '../../base/clock';
import type { Registry } from '../registry';
import type { SiteView } from '../site-view';
import type { Hearings } from './hearings';
import type { DecisionBook } from './decision-book';
import type { Seal } from './seal';
import type { Topics } from './topics';

/** This gateway as a member of its site: what every way of syncing works with. */
export interface Member {
  readonly site: string;
  readonly gateway: string;
  readonly joinedAt: number;
  readonly registry: Registry;
  readonly book: DecisionBook;
  readonly hearings: Hearings;
  readonly seal: Seal;
  readonly topics: Topics;
  readonly clock: Clock;
  readonly report: (error: unknown) => void;
}

/** A way of syncing: through a broker or through a hub. */
export interface Sync extends Omit<SiteView, 'overview'> {
  overview(): Omit<ReturnType<SiteView['overview']>, 'name' | 'gateway'>;
  close(): Promise<void>;
}
