import { invalidSetting } from '../../base/errors';
import { compileStruct } from '../../codec/struct/struct';
import { parseCompanyId, parseUuid } from '../uuid';
import type { AdvertData } from './advert-data';
import type { Decoder } from './decoder';
import { withoutNonNumbers } from './readings';

export interface OwnFormat {
  readonly name: string;
  readonly section: 'manufacturer' | 'service';
  /** A company id in hexadecimal, or a service's UUID. */
  readonly id: string;
  readonly schema: unknown;
}

function sectionFinder({ section, id }: OwnFormat): (advert: AdvertData) => { data: Buffer }[] {
  if (section === 'service') {
    const uuid = parseUuid(id);
    if (!uuid) throw invalidSetting('ownId', 'must be a UUID, such as 181a');
    return ({ serviceData }) => serviceData.filter((each) => each.uuid === uuid);
  }
  const companyId = parseCompanyId(id);
  if (companyId === undefined)
    throw invalidSetting('ownId', 'must be a company id in hexadecimal, such as ffff');
  return ({ manufacturerData }) => manufacturerData.filter((each) => each.companyId === companyId);
}

/** A decoder for a format that a user has described as a list of fields. */
export function ownDecoder(own: OwnFormat): Decoder {
  const sectionsOf = sectionFinder(own);
  const struct = compileStruct(own.schema);
  return (advert, { key }) => {
    // A key promises authentic readings, and anyone can forge these.
    if (key) return undefined;
    for (const { data } of sectionsOf(advert)) {
      try {
        return { format: own.name, model: own.name, payload: withoutNonNumbers(struct.decode(data)) };
      } catch {
        // Other products share the id, so a frame that does not fit is no fault.
      }
    }
    return undefined;
  };
}
