// Turns a file of either kind into a list of unchecked entries.
import { quote } from '../../base/text';
import { isObject } from '../../base/values';
import type { Protocols } from '../model/protocols';
import { bareAddress, readTags } from './cells';
import { readCsv, type Row } from './csv';
import { decodeText, lineAt } from './encoding';
import { MAX_IMPORT_DEVICES, tooLong, unreadable } from './faults';

// Also behind a comment, which JSON does not allow, so that the refusal names the cause. A title may start with "[".
const JSON_START = /^\s*(\/\/.*\r?\n\s*)?(\{|\[\s*[[\]{"])/;

/** One device of a file, with the fields of `POST devices`. */
export interface Entry {
  /** `null` in JSON. */
  readonly line: number | null;
  readonly fields: Readonly<Record<string, unknown>>;
  readonly fault?: string;
}

export interface Listing {
  readonly entries: readonly Entry[];
  readonly notes: readonly string[];
}

/** An empty alias or tags cell clears them. An empty key does not, as no export could have filled it. */
function entryOf({ line, cells: { tags, key, protocol, ...cells }, fault }: Row): Entry {
  const fields = {
    ...cells,
    tags: tags === undefined ? undefined : readTags(tags),
    key: key === '' ? undefined : key,
    protocol: protocol === '' ? undefined : protocol,
  };
  return { line, fields, fault };
}

export function readJson(json: unknown, protocols: Protocols): Listing {
  let list = isObject(json) ? json.devices : json;
  for (const protocol of protocols) list = protocol.readDeviceFile(json) ?? list;
  if (!Array.isArray(list))
    throw unreadable(
      'This JSON is no device list. Import an exported list, or the file of an Azure IoT Edge v1 gateway.',
    );
  if (list.length > MAX_IMPORT_DEVICES) throw tooLong();
  return {
    entries: list.map((id: unknown) => ({ line: null, fields: isObject(id) ? id : { id } })),
    notes: [],
  };
}

/** The parser's own message quotes the text, which may hold a key. */
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const at = /at position (\d+)/.exec(String(error))?.[1];
    const line = at === undefined ? null : lineAt(text, Number(at));
    throw unreadable(
      'The file is not valid JSON. Look for a comment, or a missing or extra comma, quote or bracket.',
      line,
    );
  }
}

export async function readFile(bytes: Buffer, protocols: Protocols, encoding?: string): Promise<Listing> {
  const { text, readAs } = decodeText(bytes, encoding);
  if (text.trim() === '') throw unreadable('The file is empty.');
  let listing: Listing;
  if (JSON_START.test(text)) listing = readJson(parseJson(text.trimEnd()), protocols);
  else {
    const { rows, notes } = await readCsv(text, (id) => protocols.recognises(bareAddress(id)));
    if (rows.length > MAX_IMPORT_DEVICES) throw tooLong();
    listing = { entries: rows.map(entryOf), notes };
  }
  if (readAs === undefined) return listing;
  const sample = listing.entries
    .flatMap(({ fields }) => [fields.alias, fields.tags, fields.id].flat())
    .find((value) => typeof value === 'string' && /[^ -~]/.test(value));
  const example = typeof sample === 'string' ? `, which gives ${quote(sample)}` : '';
  const note = `The file was read as ${readAs.replace(/^w/, 'W')}${example}. If letters are wrong, choose another encoding.`;
  return { ...listing, notes: [...listing.notes, note] };
}
