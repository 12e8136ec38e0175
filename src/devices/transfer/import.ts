import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import type { ImportAnswer, ImportFault } from '../model/api-types';
import { editedFields, stepOf, type Change, type Transition } from '../store/changes';
import type { DeviceStatus } from '../model/device';
import { checkId, parseEdit, type DeviceEdit } from '../model/edits';
import { parseQuery, statusField } from '../model/query';
import type { Registry } from '../registry';
import { shortText } from '../model/sighting';
import { forEachYielding } from '../../base/yielding';
import { bareAddress, readStatus, mistakeAmongAddresses, mistakeIn } from './cells';
import { encodingNamed } from './encoding';
import { readFile, readJson, type Entry } from './entries';
import { ImportError } from './faults';

const encodingError = 'must name an encoding, such as windows-1251, shift_jis or gbk';
const queryShape = z.object({
  encoding: z
    .string({ error: encodingError })
    .refine((label) => label === '' || encodingNamed(label), encodingError)
    .transform(encodingNamed)
    .optional(),
  status: statusField,
  dryRun: z.stringbool({ error: 'must be true or false' }).default(false),
});

const faulty = (message: string): EdgeError => new EdgeError('INVALID_IMPORT', message);

/** Checks a file's entries against a registry, and gathers the changes that they make. */
class Review {
  readonly changes: Change[] = [];
  readonly faults: ImportFault[] = [];
  readonly counts = { added: 0, changed: 0, unchanged: 0 };
  private readonly seen = new Map<string, { place: string; edit: DeviceEdit }>();
  private readonly strangers: string[] = [];
  private undecided = 0;
  private count = 0;

  constructor(
    private readonly registry: Registry,
    private readonly defaultStatus: DeviceStatus | undefined,
    private readonly hasAddresses: boolean,
  ) {}

  get notes(): string[] {
    const { strangers, undecided } = this;
    const [stranger] = strangers;
    return [
      this.count === 0 && 'The list has no devices.',
      undecided > 0 && `The list gives no status, so new devices are pending (${undecided}).`,
      stranger !== undefined &&
        `Ids that are no Bluetooth address are taken as they are (${strangers.length}), such as ${quote(stranger)}.`,
    ].filter((note) => note !== false);
  }

  take(entry: Entry): void {
    const { line } = entry;
    this.count += 1;
    try {
      this.check(entry, line === null ? `device ${this.count}` : `line ${line}`);
    } catch (error) {
      if (!(error instanceof EdgeError)) throw error;
      const cause = error.message.replace(/^Nothing was changed: (.)/, (_, first: string) =>
        first.toUpperCase(),
      );
      this.faults.push({ line, message: line === null ? `Device ${this.count}: ${cause}` : cause });
    }
  }

  private check({ fields, fault }: Entry, place: string): void {
    if (fault !== undefined) throw faulty(fault);
    const protocol = shortText(fields.protocol);
    const id = this.idOf(fields.id, protocol);
    const listed = this.registry.stored(id, protocol);
    const edit = parseEdit({ ...fields, status: this.statusOf(fields, listed !== undefined) });
    const earlier = this.seen.get(id);
    if (earlier && isDeepStrictEqual(earlier.edit, edit)) return;
    if (earlier)
      throw faulty(`${quote(id)} is also in ${earlier.place}, with other values. Remove one of the two.`);
    this.seen.set(id, { place, edit });

    // Who has decided stays on record where the file agrees with them.
    const status = edit.status === listed?.record.status ? undefined : edit.status;
    const change = { id, protocol, edit: { ...edit, status } };
    const after = stepOf(change, '', 0, this.registry.protocols)(listed);
    if (listed && after && editedFields(listed, after).length === 0) {
      this.counts.unchanged += 1;
      return;
    }
    this.counts[listed ? 'changed' : 'added'] += 1;
    this.changes.push(change);
    if (!listed && !edit.status) this.undecided += 1;
    if (!listed && !protocol && !this.registry.protocols.recognises(id)) this.strangers.push(id);
  }

  private idOf(given: unknown, protocol: string | undefined): string {
    if (given === '' || given === undefined)
      throw faulty('The id is missing. Fill it in, or remove the device.');
    const id = checkId(given);
    const { protocols } = this.registry;
    const listed = this.registry.stored(id, protocol)?.record.id;
    if (listed !== undefined) return listed;
    if (protocol !== undefined && !protocols.find(protocol)) return id;
    const address = bareAddress(id);
    if (protocols.recognises(address)) return protocols.spell(address, protocol);
    const slip = mistakeIn(id) ?? (this.hasAddresses ? mistakeAmongAddresses(id) : undefined);
    if (slip !== undefined) throw faulty(`The id ${quote(id)} ${slip}.`);
    return id;
  }

  private statusOf({ status, approved }: Entry['fields'], isListed: boolean): unknown {
    if (status === undefined && approved !== undefined) return undefined;
    const cure = 'Write approved, denied or pending.';
    // A total or a remark under the table must not become a device.
    if (status === '' && !isListed && !this.defaultStatus) throw faulty(`The status is missing. ${cure}`);
    if (status === undefined || status === '') return this.defaultStatus;
    const known = typeof status === 'string' ? readStatus(status) : status;
    if (known !== undefined) return known;
    throw faulty(`The status ${quote(status as string, 20)} is not known. ${cure}`);
  }
}

/** Applies all of a list or none. `file` is its bytes, or JSON that has been parsed already. */
export async function importDevices(
  registry: Registry,
  file: unknown,
  query: object,
  by: string,
): Promise<{ answer: Omit<ImportAnswer, 'undo'>; transitions: readonly Transition[] }> {
  const { status, dryRun, encoding } = parseQuery(queryShape, query);
  const { protocols } = registry;
  const { entries, notes } = Buffer.isBuffer(file)
    ? await readFile(file, protocols, encoding)
    : readJson(file, protocols);
  let hasAddresses = false;
  await forEachYielding(entries, ({ fields: { id } }) => {
    hasAddresses ||= typeof id === 'string' && protocols.recognises(bareAddress(id));
  });
  const review = new Review(registry, status, hasAddresses);
  const changes = async (): Promise<Change[]> => {
    await forEachYielding(entries, (entry) => review.take(entry));
    if (review.faults.length > 0) throw new ImportError(review.faults);
    return dryRun ? [] : review.changes;
  };
  const transitions = await registry.apply(changes, by, 'import');
  return { answer: { ...review.counts, notes: [...notes, ...review.notes] }, transitions };
}
