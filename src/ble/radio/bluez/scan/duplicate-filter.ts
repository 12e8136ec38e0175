import { BoundedMap } from '../../../../base/bounded-map';

const MOST_WATCHED = 200;
/** Half of the 10.24 s after which Linux starts a scan again. */
const SHORT_GAP_MS = 5000;
const GAPS_JUDGED = 30;
// A connection starts the scan again too.
const SHORT_GAPS_FORGIVEN = 3;

export const FILTER_WARNING =
  'seems to filter duplicates, as Realtek and MediaTek adapters do under BlueZ: it hears each device only once in 10 seconds, so quick changes and button presses are missed, and connecting is slow. To hear everything, use a Pi\'s own adapter or an Intel one, or set the radio\'s source to "hci". Experimental = true in /etc/bluetooth/main.conf may help too.';

/** Recognises an adapter that reports a device once in each scan, by nothing being heard twice in a row. */
export class DuplicateFilterDetector {
  isFiltering = false;
  private readonly heardAt = new BoundedMap<string, number>(MOST_WATCHED);
  private readonly repeated = new Set<string>();
  private gaps = 0;
  private shortGaps = 0;

  constructor(private readonly onVerdict: () => void) {}

  hear(address: string, now: number): void {
    const before = this.heardAt.get(address);
    this.heardAt.set(address, now);
    // An advert and its scan response may come apart.
    if (before === undefined || now - before < 50) return;
    this.repeated.add(address);
    if (now - before < SHORT_GAP_MS) this.shortGaps += 1;
    if (++this.gaps < GAPS_JUDGED) return;
    // One device alone may just be slow.
    const isFiltering = this.shortGaps <= SHORT_GAPS_FORGIVEN && (this.isFiltering || this.repeated.size > 1);
    this.gaps = this.shortGaps = 0;
    this.repeated.clear();
    if (isFiltering === this.isFiltering) return;
    this.isFiltering = isFiltering;
    this.onVerdict();
  }
}
