import { describe, expect, it } from 'vitest';
import { systemClock as clock } from '../../../../src/base/clock';
import { parsePlan } from '../../../../src/ble/gatt/plans/plan';
import { bluetooth } from '../../../../src/ble/gatt/protocol';
import { hex } from '../../../support/hex';
import { count, every, EXIT, gadget, gateway, ID, INIT, never, NOTIFY, pass } from './gateway';
import { servicesOf } from './profiles/programs';

const FRAME = { format: 'custom', magic: 'aa', lengthBytes: 1, checksum: 'sum' };
const ask = (byte: number, name: string, more = {}) => ({
  type: 'request',
  write_uuid: 'aa05',
  data: Buffer.of(byte).toString('base64'),
  characteristic_uuid: 'aa04',
  interval_in_ms: 60_000,
  name,
  decode: 'uint8',
  ...more,
});

/** A frame of 33 bytes whose body starts with `value`, in its two packets. */
function packets(value: number) {
  const bytes = Buffer.concat([
    Buffer.of(0xaa, 30, value),
    Buffer.alloc(29, 7),
    Buffer.of(0xaa + 30 + value + 29 * 7),
  ]);
  return [bytes.subarray(0, 20), bytes.subarray(20)];
}

type Send = (delayMs: number, ...packets: Buffer[]) => void;

/** Tells `answer` of each byte written to aa05. What it sends goes to whoever is subscribed by then. */
async function asked(answer: (byte: number, send: Send, turn: number) => void, ...instructions: object[]) {
  let turn = 0;
  const send: Send = (delayMs, ...list) =>
    list.forEach((packet, index) => clock.after(delayMs + 100 * index, () => device.notify?.(packet)));
  const device = gadget(1, [
    { uuid: 'aa05', properties: ['write'], write: (data) => answer(data[0], send, ++turn) },
  ]);
  const running = await gateway([device]);
  await running.approve(ID, ...instructions);
  return { ...running, device, send, codes: () => running.errors.map(({ code }) => code) };
}

describe('a request', () => {
  it.each([
    [{ characteristic_uuid: 'aa01', decode: 'uint8', name: 'a' }, ['write 01', 'read aa01']],
    [{}, ['write 01']],
  ])('writes at each interval, reads %j, and leaves', async (answer, work) => {
    const device = gadget();
    const { approve, payloads } = await gateway([device]);
    await approve(ID, {
      type: 'request',
      write_uuid: 'aa03',
      data: 'AQ==',
      interval_in_ms: 60_000,
      ...answer,
    });
    await pass(70_000);
    expect(device.log).toEqual(['connect', ...work, 'leave', 'connect', ...work, 'leave']);
    expect(payloads()).toEqual(work.length > 1 ? [{ a: 1 }, { a: 1 }] : []);
  });

  it('takes one notification and leaves, if it has nothing to write', async () => {
    const { send, payloads, device } = await asked(never, {
      ...NOTIFY,
      type: 'request',
      interval_in_ms: 600_000,
    });
    for (let second = 6; second < 700; second += 6) send(second * 1000, hex('05'));
    await pass(700_000);
    expect(payloads()).toEqual([{ n: 5 }, { n: 5 }]);
    expect(device.log).toEqual(['connect', 'subscribe', 'leave', 'connect', 'subscribe', 'leave']);
  });

  it.each([
    [{ frame: FRAME }, { a: 1, b: 2 }],
    [{ decode: { type: 'uint8', byteOffset: 2 } }, { a: 1, b: 2 }],
  ])('with %j gets one value from an answer in two packets', async (more, payload) => {
    const { payloads, errors } = await asked(
      (byte, send) => send(10, ...packets(byte)),
      ask(1, 'a', more),
      ask(2, 'b', more),
    );
    await pass(5000);
    expect([payloads(), errors]).toEqual([[payload], []]);
  });

  it.each([
    ['missing', () => [], 'NO_ANSWER'],
    ['cut short', ([head]) => [head], 'BAD_ANSWER'],
    ['without its start', ([, tail]) => [tail], 'BAD_ANSWER'],
    ['damaged', ([head, tail]) => [head, tail.fill(6, 0, 1)], 'BAD_ANSWER'],
  ])('whose answer is %s is an error and no reading', async (_how, spoil, code) => {
    const { payloads, codes, registry } = await asked(
      (_byte, send, turn) => send(10, ...(turn === 1 ? spoil(packets(turn)) : packets(turn))),
      ask(1, 'a', { frame: FRAME }),
    );
    await pass(50_000);
    expect([payloads(), codes()]).toEqual([[], [code]]);
    expect(registry.get(ID)!.problem).toMatch(/answer/);
    await pass(20_000);
    expect([payloads(), registry.get(ID)!.problem]).toEqual([[{ a: 2 }], null]);
  });

  it.each([5100, 6500, 8100])('does not take the answer that another gets after %i ms', async (lateMs) => {
    const { payloads, codes } = await asked(
      (byte, send) => send(byte === 1 ? lateMs : 3000, Buffer.of(byte)),
      ask(1, 'a'),
      ask(2, 'b'),
    );
    await pass(30_000);
    expect([payloads(), codes()]).toEqual([[{ b: 2 }], ['NO_ANSWER']]);
  });

  it('that is never answered starves no other', async () => {
    const often = { interval_in_ms: 1000 };
    const { payloads, codes } = await asked(
      (byte, send) => byte === 3 && send(10, Buffer.of(byte)),
      ...[ask(1, 'a', often), ask(2, 'b', often), ask(3, 'c', often)],
    );
    await pass(120_000);
    expect(payloads().length).toBeGreaterThan(3);
    expect(codes()).toEqual(['NO_ANSWER', 'NO_ANSWER']);
  });

  it('ends without a word when the device is denied', async () => {
    const { edit, errors, device } = await asked(() => {}, ask(1, 'a'));
    await pass(1000);
    await edit(ID, { status: 'denied' });
    await pass(500);
    expect([device.log.at(-1), errors]).toEqual(['leave', []]);
  });
});

it.each([FRAME, { ...FRAME, magic: '', lengthOffset: 1 }])(
  'joins notifications by %j, and loses only the frames that are damaged',
  async (frame) => {
    const { send, payloads, codes } = await asked(never, { ...NOTIFY, frame });
    send(1000, ...packets(1));
    send(2000, packets(2)[0], Buffer.alloc(13));
    send(3000, Buffer.concat([...packets(3), ...packets(4)]).subarray(0, 20), packets(3)[1]);
    send(4000, packets(5)[0]);
    send(20_000, ...packets(6));
    await pass(30_000);
    expect([payloads(), codes()]).toEqual([[{ n: 1 }, { n: 3 }, { n: 6 }], ['BAD_ANSWER']]);
  },
);

describe('a plan', () => {
  it.each([
    [ask(1, 'a', { interval_in_ms: '' }), 'interval_in_ms must be given for request'],
    [ask(1, 'a', { data: '' }), 'data must be 1 to 512 bytes'],
    [ask(1, 'a', { write_uuid: '' }), 'data goes only with write_uuid'],
    [ask(1, 'a', { characteristic_uuid: '' }), 'decode goes only with characteristic_uuid'],
    [{ type: 'request', interval_in_ms: 1000 }, 'characteristic_uuid or write_uuid must be given'],
    [ask(1, 'a', { frame: { format: 'nonesuch' } }), 'frame.format must be one of'],
    [
      ask(1, 'a', { frame: { ...FRAME, magic: 'xx' } }),
      'frame cannot be used: magic must be hex, such as aa 55. Correct',
    ],
    [{ ...every(1000), frame: FRAME }, 'frame goes only with request and read_notify'],
    [{ ...NOTIFY, write_uuid: 'aa03' }, 'write_uuid goes only with request'],
  ])('with %j is refused', (instruction, fault) => {
    expect(() => parsePlan({ instructions: [instruction] })).toThrow(fault);
  });

  it('is held against the services for both ends of a request', () => {
    const services = servicesOf({ aa00: { aa04: 'write', aa05: 'read' } });
    expect(bluetooth.planFaults(parsePlan({ instructions: [ask(1, 'a')] }), services)).toEqual([
      'The characteristic aa05 cannot be written.',
      'The characteristic aa04 neither notifies nor can be read.',
    ]);
  });

  it('with an interval on a write runs as ever, and is told of request', async () => {
    const device = gadget();
    const { approve, communicator } = await gateway([device]);
    const warnings: string[] = [];
    communicator.warned.listen((text) => warnings.push(text));
    await approve(ID, every(1000), { ...INIT, interval_in_ms: 1000 });
    await pass(10_000);
    expect(count(device.log, 'write 01')).toBe(1);
    expect(warnings).toEqual([expect.stringMatching(/\[1\].interval_in_ms does nothing .* request/)]);
  });
});

describe('the battery', () => {
  const seldom = [INIT, every(900_000)];

  it.each([
    [{ instructions: seldom }, 2],
    [{ instructions: [...seldom, NOTIFY] }, 0],
    [{ instructions: [...seldom, EXIT] }, 0],
    [{ instructions: seldom, stayConnected: true }, 0],
  ])('under %j is left %i times', async (plan, leavings) => {
    const device = gadget();
    const { edit, payloads } = await gateway([device]);
    await edit(ID, { status: 'approved', plan });
    await pass(902_000);
    expect([count(device.log, 'leave'), payloads().length]).toEqual([leavings, 2]);
  });

  it('of a sensor that hangs up by itself is spared until a read is due', async () => {
    const device = { ...gadget(), connected: (drop) => clock.after(300, drop) };
    const { approve, connect, payloads, errors } = await gateway([device]);
    await approve(ID, INIT, every(20_000));
    await pass(50_000);
    expect([connect.mock.calls.length, payloads().length, errors]).toEqual([3, 3, []]);
  });

  it('is no reason to hide a read that hangs', async () => {
    const { approve, errors, registry } = await gateway([
      gadget(1, [{ uuid: 'aa05', properties: ['read'], read: never }]),
    ]);
    await approve(ID, every(900_000, 'aa05'));
    await pass(1_000_000);
    expect(errors.map(({ code }) => code)).toEqual(['GATT_TIMEOUT']);
    expect(registry.get(ID)!.problem).not.toBeNull();
  });
});
