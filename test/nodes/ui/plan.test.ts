import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bytesOf, spell } from '../../../nodes/ui/plan/bytes';
import { instructionOf, newStep, slipOf, stepOf } from '../../../nodes/ui/plan/draft';
import { inEditorTerms, whyImpossible } from '../../../nodes/ui/plan/wording';
import { bluetooth } from '../../../src/ble/gatt/protocol';

const throughEditor = (plan) =>
  bluetooth.parsePlan({
    instructions: plan.instructions.map((each, key) => instructionOf(stepOf(each, key, []))),
  });

it('leaves a plan as it was when nothing is typed', () => {
  const plan = bluetooth.parsePlan({
    instructions: [
      { type: 'read_once', characteristic_uuid: '2a24' },
      {
        type: 'read_periodic',
        characteristic_uuid: '2a19',
        service_uuid: '180f',
        interval_in_ms: 1001,
        decode: 'standard',
      },
      {
        type: 'read_notify',
        characteristic_uuid: 'fff1',
        name: 't',
        decode: { type: 'int16', scale: 1e-7, byteOffset: 2 },
      },
      { type: 'read_notify', characteristic_uuid: 'fff2', decode: [{ name: 'a', type: 'uint8' }] },
      { type: 'read_notify', characteristic_uuid: 'fff2', frame: { format: 'fixed', frameBytes: 8 } },
      { type: 'request', write_uuid: 'fff2', service_uuid: 'fff0', data: 'AQ==', interval_in_ms: 1000 },
      { type: 'request', characteristic_uuid: 'fff1', interval_in_ms: 1000, timeout_in_ms: 1500 },
      {
        ...{ type: 'request', characteristic_uuid: 'fff1', service_uuid: 'fff0', interval_in_ms: 1000 },
        ...{ write_uuid: 'ffd1', write_service_uuid: 'ffd0', data: 'AQ==', answer: 'read', frame: 'slip' },
      },
    ],
  });
  expect(throughEditor(plan)).toEqual(plan);
});

it('writes the same bytes after showing them as text or hex', () => {
  const text = fc
    .array(fc.constantFrom(...'\\nr\n\r\0 aé\ufeff'), { minLength: 1 })
    .map((chars) => Buffer.from(chars.join('')));
  fc.assert(
    fc.property(fc.oneof(text, fc.uint8Array({ minLength: 1 })), (bytes) => {
      const data = Buffer.from(bytes).toString('base64');
      const instructions = [{ type: 'write_at_exit', characteristic_uuid: 'fff1', data }];
      expect(throughEditor({ instructions }).instructions).toEqual(instructions);
    }),
  );
});

it('reads hex as people type it, and no half byte', () => {
  const read = (typed: string) => (bytesOf(typed, 'hex') ? spell(bytesOf(typed, 'hex')!, 'hex') : null);
  expect(['01FF', ' 0x01, 0xff', '01:ff', '1 f', '0g'].map(read)).toEqual([
    '01 ff',
    '01 ff',
    '01 ff',
    null,
    null,
  ]);
});

it.each([
  [{ uuid: ' ' }, 'UUID'],
  [{ seconds: '' }, 'seconds'],
  [{ scale: 'a tenth' }, 'Multiply'],
  [{ byteOffset: '1.5' }, 'whole number'],
  [{ type: 'write_at_init' as const }, 'data'],
])('names what is unfinished in %j', (fields, word) => {
  expect(slipOf({ ...newStep(1), uuid: '2a19', ...fields })).toContain(word);
});

it("explains an impossible choice with its cure, and the gateway's faults by step", () => {
  const { instructionTypes } = bluetooth.planChoices();
  expect(whyImpossible('read_notify', ['indicate'], instructionTypes)).toBeUndefined();
  expect(whyImpossible('read_once', ['notify'], instructionTypes)).toBe(
    'This characteristic does not offer read. Choose “Listen for notifications” or “Request at an interval”.',
  );
  expect(inEditorTerms('plan.instructions[1].characteristic_uuid must be one')).toBe(
    'Step 2: the UUID must be one',
  );
});
