import { expect, it } from 'vitest';
import approvals from '../../../nodes/approvals/node';
import bleDecode from '../../../nodes/ble-decode/node';
import { IdentityKey } from '../../../src/ble/scan/identity-key';
import { ADDRESS, bare, company, KEY, le, encryptedBthome, service } from '../../src/ble/adverts/frames';
import { loadFlow } from '../../support/flow';

const WARM = service(0xfcd2, '40 02', le(2150));
const device = { id: ADDRESS };

async function load(settings = {}, options = {}) {
  const flow = await loadFlow(
    [approvals, bleDecode],
    [
      { id: 'list', type: 'edge-approvals' },
      { id: 'decode', type: 'edge-ble-decode', wires: [['out']], ...settings },
    ],
    options,
  );
  async function answer(message: object, list = 'out') {
    const count = flow.received(list).length;
    flow.send('decode', message);
    await expect.poll(() => flow.received(list).length, { interval: 5 }).toBe(count + 1);
    return flow.received(list).at(-1);
  }
  return { ...flow, answer, registry: flow.node('list').edgeOffer.outcome.service };
}

it.each([WARM, WARM.toString('hex'), [...WARM]].map((payload) => ({ payload })))(
  'decodes %j as a scan would',
  async ({ payload }) => {
    const { answer } = await load();
    const sent = {
      payload,
      device: { id: 'C0-11-22-33-44-55', room: 2 },
      rssi: -60,
      timestamp: 5,
      mine: true,
    };
    expect(await answer(sent)).toMatchObject({
      payload: { temperature: 21.5 },
      format: 'bthome',
      topic: ADDRESS,
      timestamp: 5,
      device: { id: ADDRESS, name: null, room: 2 },
      advert: { address: ADDRESS, rssi: -60, data: WARM },
      discovery: { protocol: 'ble', model: 'BTHome sensor' },
      mine: true,
    });
  },
);

it('needs no id for a plain advert, and passes an unknown one empty', async () => {
  const { answer } = await load();
  const decoded = await answer({ payload: '0201060716d2fc40026608', topic: 'mine' });
  expect([decoded.payload, decoded.topic, decoded.device]).toEqual([
    { temperature: 21.5 },
    'mine',
    undefined,
  ]);
  const unknown = await answer({ payload: '020106', device });
  expect([unknown.payload, unknown.format]).toEqual([{}, null]);
});

it('takes a name from the message', async () => {
  const { answer } = await load();
  const sent = { payload: bare('c2', le(215), 45, '022c'), device: { ...device, name: 'TP357 (4455)' } };
  expect(await answer(sent)).toMatchObject({ format: 'thermopro', payload: { temperature: 21.5 } });
});

it('uses msg.key, passes it on to nobody, and reads a packet once', async () => {
  const { answer } = await load();
  const send = () =>
    answer({ payload: encryptedBthome('0150', 1), device, key: KEY.toString('hex'), problem: 'old' });
  const first = await send();
  expect(first.payload).toEqual({ battery: 80 });
  expect(first).not.toHaveProperty('key');
  expect(first).not.toHaveProperty('problem');
  const again = await send();
  expect([again.payload, again.format, again.problem]).toEqual([{}, null, 'replayed']);
});

it('uses the keys of the device list, and shows there what is wrong', async () => {
  const { answer, registry } = await load({ approvals: 'list' });
  const problemAfter = async (payload) => [
    (await answer({ payload, device })).problem,
    registry.get(ADDRESS).problem,
  ];
  await registry.add(ADDRESS, { status: 'approved' }, 'user');
  expect(await problemAfter(encryptedBthome('0150', 1))).toEqual(['needs key', 'needs key']);
  await registry.update(ADDRESS, { key: Buffer.alloc(16) }, 'user');
  expect(await problemAfter(encryptedBthome('0150', 2))).toEqual(['wrong key', 'wrong key']);
  await registry.update(ADDRESS, { key: KEY }, 'user');
  expect(await problemAfter(encryptedBthome('0150', 3))).toEqual([undefined, null]);
});

it('refuses a plain reading that comes while the keys are still being loaded', async () => {
  const first = await load({ approvals: 'list' });
  await first.registry.add(ADDRESS, { status: 'approved', key: KEY }, 'user');
  await first.unload();
  const { answer } = await load({ approvals: 'list' }, { userDir: first.userDir });
  expect(await answer({ payload: WARM, device })).toMatchObject({ format: null, problem: 'not encrypted' });
});

it('waives a key only for an address that the key made', async () => {
  const { answer, registry } = await load({ approvals: 'list' });
  await registry.add(ADDRESS, { status: 'approved', key: KEY }, 'user');
  const from = (address) => answer({ payload: WARM, device, advert: { address, addressType: 'random' } });
  expect(await from('41:02:03:04:05:06')).toMatchObject({ format: null, problem: 'not encrypted' });
  expect(await from(new IdentityKey(KEY).addressFrom(1))).toMatchObject({ format: 'bthome' });
});

it("uses the key of the sender's address where a flow has given it another id", async () => {
  const { answer, registry } = await load({ approvals: 'list' });
  await registry.add(ADDRESS, { status: 'approved', key: KEY }, 'user');
  const renamed = (payload) => answer({ payload, device: { id: 'kitchen' }, advert: { address: ADDRESS } });
  expect(await renamed(WARM)).toMatchObject({ format: null, problem: 'not encrypted' });
  expect((await renamed(encryptedBthome('0150', 1))).payload).toEqual({ battery: 80 });
});

it("decodes a user's own format, also from a scan's message", async () => {
  const schema = [{ name: 'level', type: 'uint8' }];
  const { answer } = await load({ ownSection: 'manufacturer', ownId: 'ffff', ownName: 'tank', schema });
  const advert = { address: ADDRESS, rssi: -70, data: company(0xffff, 42) };
  expect(await answer({ payload: {}, device, advert })).toMatchObject({
    format: 'tank',
    payload: { level: 42 },
    advert,
  });
});

it.each([
  [{ payload: 5, device }, 'NOT_BYTES'],
  [{ payload: 'hello', device }, 'INVALID_HEX'],
  [{ payload: Buffer.alloc(5000), device }, 'ADVERT_TOO_LONG'],
  [{ payload: '00'.repeat(50_000), device }, 'ADVERT_TOO_LONG'],
  [{ payload: WARM, device, key: 'secret' }, 'INVALID_KEY'],
  [{ payload: WARM, key: KEY }, 'NO_DEVICE_ID'],
])('refuses bad input (%#)', async (message, code) => {
  const { answer } = await load();
  const caught = await answer(message, 'errors');
  expect(caught.error.code).toBe(code);
  expect(caught).not.toHaveProperty('key');
  expect(caught.error.message).not.toContain('secret');
});
