import { BoundedMap } from '../../base/bounded-map';
import type { Stop } from '../../base/clock';
import type { DeviceChange, Directory } from '../../devices/model/directory';
import type { Decoded } from '../adverts/decoder';

const MOST_REMEMBERED = 10_000;

/** Shows on a listed device why its adverts cannot be read, until they can. */
export class ProblemReporter {
  readonly stop: Stop;
  /** What the decoders last said, also of devices that a gate has yet to list. */
  private readonly found = new BoundedMap<string, string>(MOST_REMEMBERED);
  /** The listed devices that show a problem, so that a sound one costs no look-up in the list. */
  private readonly withProblem = new Set<string>();

  constructor(private readonly directory: Directory) {
    for (const { id, problem } of directory.all()) if (problem) this.withProblem.add(id);
    this.stop = directory.changed.listen((change) => this.follow(change));
  }

  report(id: string, { problem, payload }: Decoded): void {
    if (problem !== undefined) {
      this.found.set(id, problem);
      this.show(id);
    } else if (payload) {
      const last = this.found.get(id);
      if (last !== undefined) this.found.delete(id);
      const record = this.withProblem.has(id) ? this.directory.get(id) : undefined;
      // A device with a plan is connected to as well, and its problem may be the connection's.
      if (record && (!record.plan || record.problem === last)) this.directory.annotate(id, { problem: null });
    }
  }

  private show(id: string): void {
    const problem = this.found.get(id);
    const record = this.directory.get(id);
    if (problem && record && record.problem !== problem) this.directory.annotate(id, { problem });
  }

  private follow({ id, before, after }: DeviceChange): void {
    if (after?.problem) this.withProblem.add(id);
    else if (before?.problem) this.withProblem.delete(id);
    // The list is in the middle of adding the device.
    if (!before && this.found.has(id)) queueMicrotask(() => this.show(id));
  }
}
