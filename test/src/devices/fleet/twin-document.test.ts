import fc from 'fast-check';
import { expect, it } from 'vitest';
import { applyPatch, checkPatch } from '../../../../src/cloud/azure/twin-rules';
import { decodeId } from '../../../../src/devices/fleet/protocol/topics';
import { describeDevices, keyOf, patchFor } from '../../../../src/devices/fleet/twin/twin-document';
import { blankRecord } from '../../../../src/devices/model/sighting';

const id = fc.oneof(fc.string({ unit: 'binary', minLength: 1 }), fc.constantFrom('a.b $c%', '__proto__'));

it('gives any id a key that the twin takes and that reads back', () => {
  fc.assert(
    fc.property(id, (text) => {
      checkPatch({ [keyOf(text)]: 1 });
      expect(decodeId(keyOf(text))).toBe(text);
    }),
  );
});

it('patches any list of devices into any other', () => {
  const device = fc
    .tuple(id, fc.option(fc.string()))
    .map(([id, alias]) => ({ ...blankRecord(id, 'x'), alias }));
  const list = fc.array(device).map((all) => describeDevices(all, {}));
  fc.assert(fc.property(list, list, (a, b) => void expect(applyPatch(a, patchFor(a, b))).toEqual(b)));
});

it("stays within 32 KB beside the user's properties, and leaves strangers out first", () => {
  const strangers = Array.from({ length: 2000 }, (_, n) => blankRecord(`stranger-${n}`, 'x'));
  const others = { notes: 'x'.repeat(4000) };
  const edge = describeDevices([...strangers, { ...blankRecord('zebra', 'x'), model: 'Sensor' }], others);
  checkPatch({ ...others, edge });
  expect(edge.devices.zebra).toEqual({ status: 'pending', model: 'Sensor' });
  expect(edge.omitted).toBe(2001 - Object.keys(edge.devices).length);
  expect(edge.omitted).toBeGreaterThan(0);
});
