import { EdgeError } from '../../base/errors';
import { compileStruct } from '../../codec/struct/struct';
import { parseUuid } from '../uuid';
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

function invalidId(wanted: string): EdgeError {
  const message = `Invalid setting: ownId must be ${wanted}. Open the node, correct it and deploy.`;
  return new EdgeError('INVALID_SETTING', message, 'invalid ownId');
}

function sectionFinder({ section, id }: OwnFormat): (advert: AdvertData) => { data: Buffer }[] {
  if (section === 'service') {
    const uuid = parseUuid(id);
    if (!uuid) throw invalidId('a UUID, such as 181a');
    return ({ serviceData }) => serviceData.filter((each) => each.uuid === uuid);
  }
  if (!/^(0x)?[0-9a-f]{1,4}$/i.test(id.trim())) throw invalidId('a company id in hexadecimal, such as ffff');
  const companyId = parseInt(id, 16);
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
