import { expect, it } from 'vitest';
import { addressBytes, parseAddress, readAddress } from '../../../src/ble/address';
import { parseUuid } from '../../../src/ble/uuid';

it.each(['54:6C:0E:01:02:0a', '54-6c-0e-01-02-0A', ' 546C0E01020A '])('reads the address %j', (text) => {
  expect(parseAddress(text)).toBe('54:6c:0e:01:02:0a');
});

it.each(['', '54:6c:0e', '546c0e01020a0b', '5:46c:0e:01:02:0a', 'kitchen-lamp'])(
  '%j is no address',
  (text) => {
    expect(parseAddress(text)).toBeUndefined();
  },
);

it('reads an address least significant byte first', () => {
  expect(readAddress(addressBytes('01:02:03:04:05:f6'), 0)).toBe('f6:05:04:03:02:01');
});

it.each([
  ['0x2A19', '2a19'],
  ['00002a19', '2a19'],
  ['00002A19-0000-1000-8000-00805F9B34FB', '2a19'],
  ['12342a19-0000-1000-8000-00805f9b34fb', '12342a19'],
  ['F000AA01-0451-4000-B000-000000000000', 'f000aa0104514000b000000000000000'],
  ['2a1', undefined],
  ['battery!', undefined],
])('reads the UUID %j as %j', (text, uuid) => {
  expect(parseUuid(text)).toBe(uuid);
});
