import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseAdvertData } from '../../../../src/ble/adverts/advert-data';
import { FORMATS } from '../../../../src/ble/adverts/format-names';
import { recogniseModel } from '../../../../src/ble/gatt/recognition/models';
import {
  bytes,
  company,
  decode,
  KEY,
  le,
  miBeacon,
  miObject,
  sealedAtc,
  sealedBthome,
  sealedMiBeacon,
  service,
} from './frames';
import { MIBEACON_MODELS } from '../../../../src/ble/adverts/formats/mibeacon-models';
import { MIBEACON_OBJECTS } from '../../../../src/ble/adverts/formats/mibeacon-objects';
import { ALL_SAMPLES } from './samples';

const noise = (maxLength: number) =>
  fc.uint8Array({ maxLength, size: 'max' }).map((list) => Buffer.from(list));
const senders = fc.constantFrom({}, {}, { key: KEY }, { key: KEY, address: '' }, { address: 'no address' });

const SEEDS = [
  ...ALL_SAMPLES.map(({ sections }) => sections),
  [service(0xfcd2, '40 0150 3b010301 53026869')],
  [sealedBthome('0150', 1)],
  [sealedAtc(1, 2, 3)],
  [sealedMiBeacon(0x055b, miObject(0x1004, le(1)))],
  [company(0x004c, '0215', Buffer.alloc(21))],
  [company(0x0118, 'beac', Buffer.alloc(22))],
  [company(0x015d, 1, Buffer.alloc(19))],
  [service(0xfe9a, 0x22, Buffer.alloc(19))],
  [service(0xfeaa, 0x20, Buffer.alloc(13))],
];

function isSound(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  return typeof value === 'object' && value !== null
    ? Object.values(value).every(isSound)
    : value !== undefined;
}

const KNOWN = new Set<string | undefined>([undefined, ...FORMATS.map(({ format }) => format)]);

function survives(advert: Buffer, sender: object): void {
  recogniseModel(parseAdvertData(advert));
  const decoded = decode(advert, sender);
  expect(KNOWN.has(decoded?.format) && isSound(decoded?.payload ?? {})).toBe(true);
}

/** The sample with other content in its last section, under a length byte that fits. */
const withLast = (sections: Buffer[], content: Buffer) =>
  bytes(...sections.slice(0, -1), content.length, content);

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

it('survives every layout with bytes changed, cut off or added', () => {
  const changes = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 0x7f, 0x80, 0xff))), {
    maxLength: 12,
  });
  const ends = fc.option(fc.nat(32), { freq: 2, nil: undefined });
  fc.assert(
    fc.property(
      fc.constantFrom(...SEEDS),
      changes,
      ends,
      noise(12),
      senders,
      (sections, edits, end, tail, sender) => {
        const content = Buffer.from(sections.at(-1)!.subarray(1));
        // The type and the id stay, so that the frame still reaches its decoder.
        for (const [at, byte] of edits) content[3 + (at % (content.length - 3))] = byte;
        survives(
          withLast(sections, end === undefined ? content : bytes(content, tail).subarray(0, end)),
          sender,
        );
      },
    ),
    { numRuns: 20_000 },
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

it.each(ALL_SAMPLES)('makes up nothing from a short $format $model (%#)', ({ format, sections, payload }) => {
  const whole = bytes(...sections);
  const content = sections.at(-1)!.subarray(1);
  for (let end = 0; end < content.length; end++) {
    expect(decode(whole.subarray(0, whole.length - 1 - end))?.payload).toBeUndefined();
    // Where the length byte agrees with the cut, whole values before it may be read; they must be the true ones.
    const decoded = decode(withLast(sections, content.subarray(0, end)));
    // What is left of Ruuvi's URL is still a URL.
    if (format === 'ruuvi' && decoded?.format === 'eddystoneUrl') continue;
    expect(payload ?? {}, `cut to ${end} bytes`).toMatchObject(decoded?.payload ?? {});
  }
});
