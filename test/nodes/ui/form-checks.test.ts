import { expect, it } from 'vitest';
import { aliasWarning, keyFault, plainRefusal, tagsFault } from '../../../nodes/ui/form-checks';
import { withPlainLimits } from '../../../nodes/ui/plan/limits';
import { inEditorTerms } from '../../../nodes/ui/plan/wording';
import { bluetooth } from '../../../src/ble/gatt/protocol';
import { parseBulk } from '../../../src/devices/actions/bulk';
import { parseEdit } from '../../../src/devices/model/edits';

const BTHOME = { protocol: 'ble', model: 'BTHome sensor', maker: null };

it('takes a Bluetooth key of 32 digits in any spelling, and says what is wrong with another', () => {
  for (const key of ['', 'ab'.repeat(16), ` 0x${'AB:'.repeat(16)}`])
    expect(keyFault(key, BTHOME)).toBeUndefined();
  expect(keyFault('ab'.repeat(15), BTHOME)).toContain('has 32 characters, and this one has 30');
  expect(keyFault(`${'ab'.repeat(15)}O1`, BTHOME)).toContain('“O”');
  expect(keyFault('ab'.repeat(12), BTHOME)).toContain('has 24');
  expect(keyFault('ab'.repeat(12), { protocol: 'ble', model: 'YLKG07YL', maker: 'Xiaomi' })).toBeUndefined();
  expect(keyFault('0x', BTHOME)).toContain('has 0 characters');
});

it('passes exactly the tags and the keys of other protocols that the gateway takes', () => {
  const takes = (edit: object) => {
    try {
      return Boolean(parseEdit(edit));
    } catch {
      return false;
    }
  };
  for (let length = 1; length < 135; length++) {
    const text = 'a'.repeat(length);
    expect(keyFault(text, { protocol: 'other' }) === undefined).toBe(takes({ key: text }));
    expect(tagsFault(text) === undefined).toBe(takes({ tags: [text] }));
    expect(tagsFault([...text].join()) === undefined).toBe(takes({ tags: [...text] }));
  }
});

it('warns of an alias that another device has, unless that one is denied', () => {
  const devices = [
    { id: 'a', alias: 'Shed', status: 'approved' },
    { id: 'b', alias: 'Old', status: 'denied' },
  ];
  expect(aliasWarning(' Shed', 'c', devices)).toMatch(/^a has this alias too/);
  expect([aliasWarning('Shed', 'a', devices), aliasWarning('Old', 'c', devices)]).toEqual([
    undefined,
    undefined,
  ]);
});

it("words the API's refusals for a person", async () => {
  const refusal = await parseBulk({ changes: [{ id: 'a', alias: 'x'.repeat(200) }] }).catch((error) => error);
  expect(plainRefusal(refusal.message)).toBe('The alias must be at most 128 characters.');
});

it.each([
  [
    { instructions: [{ type: 'read_periodic', characteristic_uuid: '2a19', interval_in_ms: 1e12 }] },
    'Step 1: the time between reads',
  ],
  [{ profile: 'sensortag-cc2650', options: { intervalMs: 0 } }, '“Read every”'],
])('gives the limits of a time in %j as times', (plan, subject) => {
  const { options = [] } = bluetooth.planChoices().profiles.find(({ name }) => name === plan.profile) ?? {};
  let fault = '';
  try {
    bluetooth.parsePlan(plan);
  } catch (error) {
    fault = error.message;
  }
  expect(inEditorTerms(withPlainLimits(fault, options))).toBe(
    `${subject} must be from 0.01 seconds to 7 days.`,
  );
});
