import { fitsWildcard } from '../../base/wildcard';
import type { AdvertData } from '../adverts/advert-data';

/** An advert must meet each filter that is set, by any one of its terms. */
export interface Filters {
  readonly addresses?: readonly string[];
  readonly names?: readonly string[];
  readonly services?: readonly string[];
  readonly manufacturers?: readonly number[];
  readonly formats?: readonly string[];
  readonly minRssi?: number;
  readonly recognisedOnly?: boolean;
}

function anyOf<T>(terms: readonly T[] | undefined, fits: (term: T) => boolean): boolean {
  return !terms?.length || terms.some(fits);
}

/** `id` is that of the listed device behind a rotating address. */
export function fitsAddress({ addresses }: Filters, address: string, id: string | undefined): boolean {
  return anyOf(addresses, (prefix) => address.startsWith(prefix) || id?.startsWith(prefix) === true);
}

export function fitsContent(
  filters: Filters,
  advert: AdvertData,
  format: string | undefined,
  recognised: boolean,
): boolean {
  const { localName, serviceUuids, serviceData, manufacturerData } = advert;
  return (
    (recognised || !filters.recognisedOnly) &&
    anyOf(filters.formats, (wanted) => wanted === format) &&
    anyOf(filters.manufacturers, (id) => manufacturerData.some(({ companyId }) => companyId === id)) &&
    anyOf(
      filters.services,
      (id) => serviceUuids.includes(id) || serviceData.some(({ uuid }) => uuid === id),
    ) &&
    anyOf(
      filters.names,
      (pattern) => localName !== null && fitsName(pattern.toLowerCase(), localName.toLowerCase()),
    )
  );
}

function fitsName(pattern: string, name: string): boolean {
  return /[*?]/.test(pattern) ? fitsWildcard(pattern, name, '?') : name.includes(pattern);
}
