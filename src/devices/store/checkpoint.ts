// A log whose end was zeroed looks like one whose last write never finished. This file beside it tells them apart.
import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import type { AuditDraft } from './audit';

const MOST_NAMED = 10;
const WITHDRAWALS = new Set(['denied', 'pending', 'forgotten']);

const shape = z.object({
  /** The last audit entry that was on the disk. */
  seq: z.number(),
  /** The latest devices to be denied, reset or forgotten: losing that may let one pass again. */
  withdrawn: z.array(z.object({ seq: z.number(), id: z.string() })),
  lost: z.object({ count: z.number(), ids: z.array(z.string()) }).optional(),
});

type Saved = z.infer<typeof shape>;

/** Remembers how far the store had got, and so notices when it has lost changes. */
export class Checkpoint {
  private saved: Saved = { seq: 0, withdrawn: [] };
  private readonly file: string;

  constructor(private readonly folder: string) {
    this.file = join(folder, 'checkpoint.json');
  }

  /** It is told, also after a restart, until a person changes the list. */
  get loss(): EdgeError | undefined {
    if (!this.saved.lost) return undefined;
    const { count, ids } = this.saved.lost;
    const named = ids.map((id) => quote(id)).join(', ');
    const message =
      `The device list in ${this.folder} has lost ${count === 1 ? 'a change' : `${count} changes`} that had been saved, ` +
      'so the card or disk may be failing. ' +
      (named && `Devices that were denied, reset or forgotten may pass again, such as ${named}. `) +
      'Check the list and decide again, or restore that folder from a backup. Your next change ends this warning.';
    return new EdgeError('STORE_CHANGES_LOST', message, 'changes lost');
  }

  /** `seq` is the last entry of a store that has just been read. */
  async compare(seq: number): Promise<void> {
    const found = await readFile(this.file, 'utf8')
      .then((text) => shape.parse(JSON.parse(text)))
      .catch(() => undefined);
    this.saved = found ?? { seq, withdrawn: [] };
    if (found?.seq === seq) return;
    const { withdrawn } = this.saved;
    let { lost } = this.saved;
    if (found && found.seq > seq) {
      const ids = [...(lost?.ids ?? []), ...withdrawn.filter((each) => each.seq > seq).map(({ id }) => id)];
      lost = { count: (lost?.count ?? 0) + found.seq - seq, ids: [...new Set(ids)].slice(-MOST_NAMED) };
    }
    await this.save({ seq, withdrawn: withdrawn.filter((each) => each.seq <= seq), lost });
  }

  /** `entries` are on the disk, and the last has the number `seq`. */
  advance(seq: number, entries: readonly AuditDraft[]): Promise<void> {
    const added = entries.flatMap(({ id, action }, index) =>
      id !== null && WITHDRAWALS.has(action) ? { seq: seq - entries.length + 1 + index, id } : [],
    );
    const isByPerson = entries.some(({ by }) => by === 'user' || by.startsWith('user:'));
    const withdrawn = [...this.saved.withdrawn, ...added].slice(-MOST_NAMED);
    return this.save({ seq, withdrawn, lost: isByPerson ? undefined : this.saved.lost });
  }

  /** A checkpoint that lags behind raises no false alarm, so a failure here fails no change. */
  private async save(saved: Saved): Promise<void> {
    this.saved = saved;
    const draft = `${this.file}.new`;
    await writeFile(draft, JSON.stringify(saved), { flush: true })
      .then(() => rename(draft, this.file))
      .catch(() => undefined);
  }
}
