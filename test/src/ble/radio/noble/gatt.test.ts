import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Refusal } from '../../../../../src/ble/radio/noble/att';
import { hex } from '../../../../support/hex';
import * as gatt from '../../../../../src/ble/radio/noble/gatt';

/** A device that gives these answers in turn: a PDU, or the code of a refusal. After them, it finds nothing. */
function scripted(answers: (Buffer | number)[]) {
  const asked: string[] = [];
  async function request(pdu: Buffer) {
    const answer = answers[asked.push(pdu.toString('hex')) - 1] ?? 0x0a;
    if (typeof answer === 'number') throw new Refusal(answer);
    return answer;
  }
  return { mtu: 23, asked, request };
}

it('ends with a result or a named failure, whatever a device answers', async () => {
  const page = fc
    .tuple(fc.constantFrom(0, 1, 2, 4, 5, 6, 7, 20, 21), fc.uint8Array({ maxLength: 44, size: 'max' }))
    .map(([size, rest]) => Buffer.from([0, size, ...rest]));
  const procedures = [
    gatt.discoverServices,
    (device) => gatt.findConfiguration(device, 1),
    (device) => gatt.readValue(device, 1),
    (device) => gatt.writeValue(device, 1, Buffer.alloc(60)),
  ];
  await fc.assert(
    fc.asyncProperty(fc.array(fc.oneof(page, page, fc.nat(0x11))), async (answers) => {
      for (const procedure of procedures) {
        const failure = await procedure(scripted(answers)).then(
          () => undefined,
          (error) => error.constructor,
        );
        expect([undefined, Refusal, gatt.Unsupported]).toContain(failure);
      }
    }),
    { numRuns: 500 },
  );
});

it('gives up on a device that repeats a page, or whose value never ends', async () => {
  const repeating = (answer: Buffer) => ({ mtu: 23, request: async () => answer });
  await expect(gatt.discoverServices(repeating(hex('11 06 0100 0100 0018')))).rejects.toThrow(/malformed/);
  expect(await gatt.readValue(repeating(Buffer.alloc(23)), 1)).toHaveLength(512);
});

it('tells the end of a long value from a failure in its middle', async () => {
  expect(await gatt.readValue(scripted([Buffer.alloc(23), 0x0b]), 1)).toHaveLength(22);
  await expect(gatt.readValue(scripted([Buffer.alloc(23), 0x0e]), 1)).rejects.toMatchObject({
    attCode: 0x0e,
  });
});

it('withdraws a long write whose part comes back changed', async () => {
  const device = scripted([Buffer.alloc(23), hex('19')]);
  await expect(gatt.writeValue(device, 1, Buffer.alloc(40, 1))).rejects.toThrow(/malformed/);
  expect(device.asked.slice(1)).toEqual(['1800']);
});
