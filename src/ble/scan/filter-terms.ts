// The terms of a scan's filters as users type them. Dialogs use this too, so it needs nothing of Node.js.
import { FORMAT_NAMES } from '../adverts/formats/names.inline';
import { parseCompanyId, parseUuid } from '../uuid';

export interface TermKind<T> {
  /** What a list of them must be, for a complaint. */
  readonly wanted: string;
  readonly parse: (term: string) => T | undefined;
}

/** An address or its start, in lower case with colons. */
export const ADDRESS_PREFIX: TermKind<string> = {
  wanted: 'addresses or their first digits, such as a4:c1:38, with commas between',
  parse(term) {
    const prefix = term.toLowerCase().replace(/[:-]?\*?$/, '');
    if (!/^([0-9a-f]{2}[:-]?){0,5}[0-9a-f]{1,2}$/.test(prefix)) return undefined;
    return prefix.replace(/[:-]/g, '').replace(/..(?!$)/g, '$&:');
  },
};

export const SERVICE: TermKind<string> = {
  wanted: 'UUIDs, such as 181a, with commas between',
  parse: parseUuid,
};

export const COMPANY: TermKind<number> = {
  wanted: 'company ids in hexadecimal, such as 004c, with commas between',
  parse: parseCompanyId,
};

/** A built-in format or the node's own, in any case. */
export function formatKind(ownName?: string): TermKind<string> {
  const names = [...(ownName === undefined ? [] : [ownName]), ...FORMAT_NAMES];
  return {
    wanted: `some of ${names.join(', ')}`,
    parse: (term) => names.find((name) => name.toLowerCase() === term.toLowerCase()),
  };
}

export function splitTerms(text: string): string[] {
  return text.split(',').flatMap((term) => term.trim() || []);
}

/** The terms between commas, or `undefined` if one is not of the kind. */
export function parseTerms<T>(text: string, { parse }: TermKind<T>): T[] | undefined {
  const terms = splitTerms(text).map((term) => parse(term));
  return terms.every((term) => term !== undefined) ? terms : undefined;
}
