import fc from 'fast-check';
import { expect, it } from 'vitest';
import { holdRows, selectRows, windowOf } from '../../../nodes/ui/rows';
import { deviceView } from './devices';

const byId = (...devices) => new Map(devices.map((device) => [device.id, device]));
const ids = (rows) => rows.map(({ id }) => id);

it('puts newcomers first among the pending, and sorts the rest by name', () => {
  const devices = byId(
    deviceView('old', { firstSeen: 1 }),
    deviceView('new', { firstSeen: 2 }),
    deviceView('a', { status: 'approved', name: 'Room 10', firstSeen: 9 }),
    deviceView('b', { status: 'approved', name: 'Z', alias: 'room 9' }),
  );
  expect(ids(selectRows(devices, 'pending'))).toEqual(['new', 'old']);
  expect(ids(selectRows(devices, 'approved'))).toEqual(['b', 'a']);
});

it('holds decided and removed rows in place, up to date, with newcomers last', () => {
  const devices = byId(deviceView('new', { firstSeen: 9 }), deviceView('b', { status: 'denied' }));
  const rows = holdRows([deviceView('a'), deviceView('b')], selectRows(devices, 'pending'), devices);
  expect(rows.map(({ id, status }) => `${id} ${status}`)).toEqual(['a pending', 'b denied', 'new pending']);
});

it('covers the view with rows, and accounts for the height of all others', () => {
  const sum = (heights: number[]) => heights.reduce((a, b) => a + b, 0);
  const anyHeights = fc.array(fc.integer({ min: 1, max: 500 }));
  fc.assert(
    fc.property(anyHeights, fc.nat(3000), fc.nat(900), (heights, top, size) => {
      const { first, end, above, below } = windowOf(heights, top, top + size);
      expect([above, below]).toEqual([sum(heights.slice(0, first)), sum(heights.slice(end))]);
      expect(above).toBeLessThanOrEqual(top);
      expect(sum(heights) - below).toBeGreaterThanOrEqual(Math.min(top + size, sum(heights)));
    }),
  );
});
