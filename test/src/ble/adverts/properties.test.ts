import fc from 'fast-check';
import { it } from 'vitest';
import { FORMATS } from '../../../../src/ble/adverts/formats';
import { section } from '../../../../src/ble/adverts/sections';
import {
  bare,
  beacon,
  be,
  bytes,
  company,
  le,
  miBeacon,
  miObject,
  encryptedAtc,
  encryptedBthome,
  encryptedBthomeV1,
  encryptedMiBeacon,
  service,
} from './frames';
import { MIBEACON_MODELS } from '../../../../src/ble/adverts/formats/mibeacon-models';
import { MIBEACON_OBJECTS } from '../../../../src/ble/adverts/formats/mibeacon-objects';
import { noise, senders, survives, survivesDamage } from './format-checks';

/** The layouts that have no sample. */
const SEEDS = [
  [service(0xfcd2, '40 0150 3b010301 53026869')],
  [encryptedBthome('0150', 1)],
  [encryptedAtc(1, 2, 3)],
  [encryptedBthomeV1('020150', 1)],
  [encryptedMiBeacon(0x055b, miObject(0x1004, le(1)))],
  [company(0x004c, '0215', Buffer.alloc(21))],
  [company(0x0118, 'beac', Buffer.alloc(22))],
  [company(0x015d, 1, Buffer.alloc(19))],
  [service(0xfe9a, 0x22, Buffer.alloc(19))],
  [service(0xfeaa, 0x20, Buffer.alloc(13))],
];

it('survives random bytes', () => {
  const starts = fc.constantFrom(
    '',
    '16',
    'ff',
    '07',
    '21',
    '0a',
    '16d2fc40',
    '16d2fc43',
    '1695fe',
    '16aafe',
  );
  fc.assert(
    fc.property(starts, noise(60), senders, (start, tail, sender) => {
      const body = bytes(start, tail);
      survives(body, sender);
      survives(bytes(body.length, body), sender);
    }),
    { numRuns: 5000 },
  );
});

it('survives every MiBeacon object at any length', () => {
  const products = fc.constantFrom(...MIBEACON_MODELS.keys());
  fc.assert(
    fc.property(products, fc.constantFrom(...MIBEACON_OBJECTS.keys()), noise(10), (product, id, value) =>
      survives(miBeacon(product, miObject(id, value)), {}),
    ),
    { numRuns: 5000 },
  );
});

it('survives every other layout with bytes changed, cut off or added', () => {
  survivesDamage(SEEDS, 2000);
});

const UUID_LIST_TYPES = { 4: 0x03, 8: 0x05, 32: 0x07 };
const SERVICE_DATA_TYPES = { 4: 0x16, 8: 0x20, 32: 0x21 };

/** Random frames under each of the marks that a format declares. */
const framesFor = ({
  companies = [],
  serviceData = [],
  manufacturerPrefixes = [],
  manufacturerLengths = [],
  beaconUuids = [],
  serviceUuids = [],
}) => [
  ...beaconUuids.map((uuid) => noise(8).map((data) => beacon(uuid, data))),
  ...serviceUuids.map((uuid: string) =>
    noise(22).map((data) => bytes(section(UUID_LIST_TYPES[uuid.length], bytes(uuid).reverse()), bare(data))),
  ),
  ...companies.map((id) => noise(27).map((data) => company(id, data))),
  ...serviceData.map((uuid: string) =>
    noise(27).map((data) => section(SERVICE_DATA_TYPES[uuid.length], bytes(uuid).reverse(), data)),
  ),
  ...manufacturerPrefixes.map((prefix) => noise(27).map((data) => company(0xffff, be(prefix), data))),
  ...manufacturerLengths.map((length) =>
    fc.uint8Array({ minLength: length + 2, maxLength: length + 2 }).map((data) => bare(Buffer.from(data))),
  ),
];

// One that goes by name alone gets its random frames from its samples.
const MARKED = FORMATS.filter(({ matches }) => framesFor(matches).length > 0);

it.each(MARKED)('survives random frames that match $label', ({ matches }) => {
  fc.assert(fc.property(fc.oneof(...framesFor(matches)), senders, survives), { numRuns: 500 });
});
