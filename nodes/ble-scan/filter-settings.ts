import { z } from 'zod';
import type { Filters } from '../../src/ble/scan/filter';
import {
  ADDRESS_PREFIX,
  COMPANY,
  formatKind,
  parseTerms,
  SERVICE,
  splitTerms,
  type TermKind,
} from '../../src/ble/scan/filter-terms';
import { booleanSetting, numberSetting, parseSettings, textSetting } from '../shared/settings';

export const rssiSetting = (): z.ZodOptional<z.ZodType<number>> => numberSetting(-127, 20).optional();

/** Text with commas, or a list in a flow that a script wrote. */
function listText(): z.ZodType<string> {
  return z.preprocess((given) => (Array.isArray(given) ? given.join(',') : given), textSetting()).default('');
}

function terms<T>(kind: TermKind<T>): z.ZodType<T[]> {
  return listText()
    .transform((text) => parseTerms(text, kind))
    .pipe(z.custom<T[]>((parsed) => parsed !== undefined, `must be ${kind.wanted}`));
}

/** `ownName` is that of the node's own format, if it has one. */
export function filterSettings(ownName: string | undefined): z.ZodType<Filters> {
  return z.object({
    addresses: terms(ADDRESS_PREFIX),
    names: listText().transform(splitTerms),
    services: terms(SERVICE),
    manufacturers: terms(COMPANY),
    formats: terms(formatKind(ownName)),
    minRssi: rssiSetting(),
    recognisedOnly: booleanSetting().default(false),
  });
}

export function parseFilters(given: object, ownName: string | undefined): Filters {
  return parseSettings(filterSettings(ownName), given);
}
