import { expect, it } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { parseAdvertData } from '../../../src/ble/adverts/advert-data';
import { ownDecoder } from '../../../src/ble/adverts/own-format';
import { previewDecode } from '../../../src/ble/gatt/plans/choices';
import { Scanner } from '../../../src/ble/scan/scanner';

const address = '02:00:00:00:00:01';
const schema = [
  { type: 'uint8', equals: 2 },
  { name: 'id', type: 'bytes', length: 2 },
];
const own = (section, id) => ownDecoder({ name: 'probe', section, id, schema });

it.each([
  ['manufacturer', '0x0102', '06ff020102aabb', true],
  ['manufacturer', '102', '04ff02010906ff020102aabb', true],
  ['service', '0000181A-0000-1000-8000-00805f9b34fb', '06161a1802aabb', true],
  ['manufacturer', '0201', '06ff020102aabb', false],
  ['manufacturer', '0102', '06ff020103aabb', false],
  ['service', '181a', '05161a1802aa', false],
])('%s %s reads %s: %s', (section, id, hex, fits) => {
  const advert = parseAdvertData(Buffer.from(hex, 'hex'));
  const reading = { format: 'probe', model: 'probe', payload: { id: Buffer.from('aabb', 'hex') } };
  expect(own(section, id)(advert, { address, name: null })).toEqual(fits ? reading : undefined);
  expect(own(section, id)(advert, { address, name: null, key: Buffer.alloc(16) })).toBeUndefined();
});

it.each(['manufacturer', 'service'])('refuses a blank id for %s data', (section) => {
  expect(() => own(section, '')).toThrow('ownId must be');
});

it('throttles a repeat whose values are not plain numbers', () => {
  const sent: string[] = [];
  const scanner = new Scanner({
    clock: systemClock,
    minIntervalMs: 1e6,
    ownDecoder: own('service', '181a'),
    send: ({ payload }: any) => sent.push(payload.id.toString('hex')),
  });
  const report = {
    address,
    addressType: 'public',
    rssi: -50,
    connectable: false,
    scanResponse: false,
    timestamp: 0,
  };
  scanner.hear(
    ['aabb', 'aabb', 'aacc'].map((id): any => ({ ...report, data: Buffer.from(`06161a1802${id}`, 'hex') })),
  );
  expect(sent).toEqual(['aabb', 'aacc']);
});

it('leaves out a float that is no number, in an advert as in a characteristic', () => {
  const float = (name) => ({ name, type: 'float32' });
  const fields = [
    float('temperature'),
    float('humidity'),
    { name: 'probes', type: 'list', of: 'float32', count: 2 },
  ];
  const values = Buffer.from(Float32Array.of(NaN, 40, Infinity, 7).buffer);
  const advert = parseAdvertData(Buffer.concat([Buffer.from('13ffffff', 'hex'), values]));
  const decode = ownDecoder({ name: 'probe', section: 'manufacturer', id: 'ffff', schema: fields });
  const expected = { humidity: 40, probes: [null, 7] };
  expect(decode(advert, { address, name: null })?.payload).toStrictEqual(expected);
  expect(previewDecode(fields, values)).toStrictEqual(expected);
});
