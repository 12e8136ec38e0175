import {
  ADVERT_FIELDS,
  packAdvert,
  type AdvertFields,
  type PackedAdvert,
} from '../../../src/ble/peripheral/advert';
import { parseTable } from '../../../src/ble/peripheral/table';
import { FieldFault } from '../../../src/ble/peripheral/values';

export interface Review {
  readonly fault?: FieldFault;
  readonly advert?: PackedAdvert;
}

/** Runs the checks of a deploy. An advert that takes a field from the environment can only be judged then. */
export function review(fields: AdvertFields, services: unknown): Review {
  try {
    const table = parseTable(services);
    const isKnown = ADVERT_FIELDS.every((name) => !/^\$\{.+\}$/.test(String(fields[name])));
    return isKnown ? { advert: packAdvert(fields, table) } : {};
  } catch (error) {
    if (error instanceof FieldFault) return { fault: error };
    throw error;
  }
}
