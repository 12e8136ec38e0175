import { isIBeacon, type AdvertData } from './advert-data';
import type { Decoded, Sender } from './decoder';
import { byPrecedence, type AdvertFormat, type Matches } from './format';

/** Always in order of precedence. */
type Formats = readonly AdvertFormat[];

const NONE: Formats = [];

/** Shows each advert to the formats that could match it, and to no others. */
export class Dispatcher {
  private readonly byCompany: ReadonlyMap<number, Formats>;
  private readonly byPrefix: ReadonlyMap<number, Formats>;
  private readonly byBeacon: ReadonlyMap<number, Formats>;
  private readonly byLength: ReadonlyMap<number, Formats>;
  private readonly byServiceData: ReadonlyMap<string, Formats>;
  private readonly byServiceUuid: ReadonlyMap<string, Formats>;
  private readonly byName: readonly (readonly [RegExp, Formats])[];

  constructor(formats: readonly AdvertFormat[]) {
    const sorted = formats.toSorted(byPrecedence);
    this.byCompany = index(sorted, (matches) => matches.companies);
    this.byPrefix = index(sorted, (matches) => matches.manufacturerPrefixes);
    this.byBeacon = index(sorted, ({ beaconUuids }) =>
      beaconUuids?.map((uuid) => parseInt(uuid.slice(0, 6), 16)),
    );
    this.byLength = index(sorted, (matches) => matches.manufacturerLengths);
    this.byServiceData = index(sorted, (matches) => matches.serviceData);
    this.byServiceUuid = index(sorted, (matches) => matches.serviceUuids);
    this.byName = [...index(sorted, ({ name }) => name && [name])];
  }

  /** The first format that has something to say, or else the first that knows the device. */
  decode(advert: AdvertData, sender: Sender): Decoded | undefined {
    let recognised: Decoded | undefined;
    for (const format of this.candidates(advert, sender.name)) {
      const decoded = format.decode(advert, sender);
      if (!decoded) continue;
      if (decoded.payload) return sender.key && !decoded.authentic ? refused(decoded) : decoded;
      if (decoded.problem ?? decoded.replayed) return decoded;
      recognised ??= decoded;
    }
    return recognised;
  }

  candidates({ manufacturerData, serviceData, serviceUuids }: AdvertData, name: string | null): Formats {
    let found = NONE;
    for (const section of manufacturerData) {
      const { companyId, data } = section;
      if (isIBeacon(section)) found = union(found, this.byBeacon.get(data.readUIntBE(2, 3)));
      found = union(found, this.byCompany.get(companyId));
      found = union(found, this.byLength.get(data.length));
      if (data.length >= 2) found = union(found, this.byPrefix.get(data.readUInt16BE(0)));
    }
    for (const { uuid } of serviceData) found = union(found, this.byServiceData.get(uuid));
    for (const uuid of serviceUuids) found = union(found, this.byServiceUuid.get(uuid));
    if (name === null) return found;
    for (const [pattern, formats] of this.byName) if (pattern.test(name)) found = union(found, formats);
    return found;
  }
}

function index<Key>(
  formats: Formats,
  keysOf: (matches: Matches) => readonly Key[] | undefined,
): Map<Key, Formats> {
  const byKey = new Map<Key, Formats>();
  for (const format of formats) {
    for (const key of new Set(keysOf(format.matches))) byKey.set(key, [...(byKey.get(key) ?? []), format]);
  }
  return byKey;
}

/** Most adverts hit one list or none, and then nothing is allocated. */
function union(found: Formats, more: Formats | undefined): Formats {
  if (!more) return found;
  if (found === NONE) return more;
  const added = more.filter((format) => !found.includes(format));
  return added.length === 0 ? found : [...found, ...added].sort(byPrecedence);
}

/** A key promises authentic readings, and anyone can forge plain ones. */
function refused({ format, model, maker, beaconId }: Decoded): Decoded {
  return { format, model, maker, beaconId, problem: 'not encrypted' };
}
