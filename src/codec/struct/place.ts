// Where a field stands in its schema, and how it refers to earlier fields and to the message.
import { quote } from '../../base/text';
import { own, type Cursor } from './cursor';
import { invalidSchema, type Defaults } from './schema';

/** The names in one object so far, each with the names inside it. */
export type Names = Map<string, Names | undefined>;

export interface Place {
  readonly path: string;
  readonly defaults: Defaults;
  /** The enclosing objects, outermost first. */
  readonly scopes: readonly Names[];
  readonly lists: number;
  readonly depth: number;
  /** Shared by the whole schema. `sizes` has the names of fields that hold the size of another. */
  readonly totals: { fields: number; readonly sizes: Set<string> };
}

export interface Reference {
  readonly text: string;
  readonly last: string;
  get(cursor: Cursor): unknown;
}

export const childPath = (path: string, name: string): string => (path === '' ? name : `${path}.${name}`);

export const isReference = (text: string): boolean => /^(field|msg)\./.test(text);

/** `field.a.b` is the nearest earlier field `a`; `msg.a[0]` is on the message; `[i]` is the place in the list. */
export function reference(text: string, { path, scopes, lists }: Place): Reference {
  if (!isReference(text) || text.length > 200)
    throw invalidSchema(path, `${quote(text)} must be a name after field. or msg.`);
  const [root, ...steps] = text.split(/\.|(?=\[)/).map((step) => step.replace(/^\[(\d+)\]$/, '$1'));
  if (steps.includes('[i]') && lists === 0)
    throw invalidSchema(path, `${quote(text)} has [i] outside a list`);
  const depth = scopes.findLastIndex((names) => names.has(steps[0] ?? ''));
  if (root === 'field' && !isDeclared(scopes[depth], steps))
    throw invalidSchema(path, `${quote(text)} names no earlier field`);
  return {
    text: quote(text),
    last: steps.at(-1) ?? '',
    get(cursor) {
      let value = root === 'msg' ? cursor.context : cursor.scopes[depth];
      for (const step of steps) value = own(value, step === '[i]' ? (cursor.indexes[lists - 1] ?? 0) : step);
      return value;
    },
  };
}

function isDeclared(names: Names | undefined, [step, ...rest]: string[]): boolean {
  if (step === undefined) return true;
  const inner = names?.get(step);
  return names?.has(step) === true && (inner === undefined || isDeclared(inner, rest));
}
