import { expect, it } from 'vitest';
import peripheral from '../../../nodes/ble-peripheral/node';
import radio from '../../../nodes/radio/node';
import { loadFlow } from '../../support/flow';

const PEER = { address: 'c0:ff:ee:00:00:01', addressType: 'random' };
const ALL = ['read', 'write', 'notify'];
const MOCK = {
  id: 'p',
  type: 'edge-ble-peripheral',
  radio: 'r',
  address: 'C0FFEE000001',
  intervalMs: '20',
  services: [
    {
      uuid: 'fff0',
      characteristics: [
        { uuid: 'fff1', name: 'level', properties: ALL, type: 'int16le', scale: 0.5, value: 1 },
        { uuid: 'fff2', name: 'config', properties: ALL, type: 'json' },
      ],
    },
    { uuid: 'eee0', characteristics: [{ uuid: 'fff1', properties: ALL }] },
  ],
  wires: [['out']],
};

async function start(nodes: object[] = [MOCK], radioSettings = {}) {
  const flow = await loadFlow(
    [peripheral, radio],
    [{ id: 'r', type: 'edge-radio', source: 'simulated', ...radioSettings }, ...nodes],
  );
  const air = flow.node('r').edgeOffer.outcome.service;
  async function connect() {
    const link = await air.connect(PEER);
    const [level, config, raw] = (await link.discover()).flatMap(({ characteristics }) => characteristics);
    return { link, level, config, raw, hexOf: async (which) => (await link.read(which)).toString('hex') };
  }
  async function order(message: object) {
    const settled = () => flow.received('completed').length + flow.received('errors').length;
    const before = settled();
    flow.send('p', message);
    await expect.poll(settled).toBeGreaterThan(before);
  }
  return { ...flow, air, connect, order };
}

it('serves and notifies the values that the flow sets, by name or UUID', async () => {
  const { connect, order, statusOf } = await start();
  const { link, level, config, raw, hexOf } = await connect();
  const notified: string[] = [];
  await link.subscribe(level, (data) => notified.push(data.toString('hex')));
  expect(await hexOf(level)).toBe('0200');
  await order({ payload: { level: -1, FFF2: [1] } });
  await order({ characteristic: '0xFFF1', payload: '-1' });
  await order({ characteristic: 'fff1', service: 'eee0', payload: [1, 255] });
  expect(notified).toEqual(['feff', 'feff']);
  expect([await hexOf(config), await hexOf(raw)]).toEqual(['5b315d', '01ff']);
  await expect.poll(() => statusOf('p')?.text).toBe('connected (simulated)');
});

it('emits writes and subscriptions, and refuses a write that does not fit', async () => {
  const { connect, received } = await start();
  const { link, level, config, hexOf } = await connect();
  await link.write(level, Buffer.of(5, 0), true);
  await expect(link.write(level, Buffer.of(1), true)).rejects.toMatchObject({ code: 'GATT_REFUSED' });
  await expect(link.write(config, Buffer.from('{'), true)).rejects.toMatchObject({ code: 'GATT_REFUSED' });
  expect(await hexOf(level)).toBe('0500');
  await link.subscribe(config, () => {});
  await link.disconnect();
  await expect
    .poll(() => received('out'))
    .toMatchObject([
      {
        event: 'write',
        topic: 'level',
        payload: 2.5,
        data: Buffer.of(5, 0),
        service: 'fff0',
        characteristic: 'fff1',
      },
      { event: 'subscribe', topic: 'config' },
      { event: 'unsubscribe', topic: 'config' },
    ]);
  expect(received('errors').map(({ error }) => error.code)).toEqual(['WRITE_REFUSED', 'WRITE_REFUSED']);
});

it('changes nothing for a faulty message, and says why', async () => {
  const { connect, order, received } = await start();
  for (const [message, text] of [
    [
      { payload: { level: 3, colour: 1 } },
      'no characteristic "colour". Name one that it has: level, config, fff1',
    ],
    [{ payload: { config: 1, level: 1e6 } }, 'level must be from -16384 to 16383.5'],
    [{ payload: { level: null } }, 'level must be a number'],
    [{ payload: 3 }, 'give msg.characteristic'],
    [{ action: 'dance' }, 'msg.action must be'],
    [{ action: 'advertise', payload: { name: 'x' } }, 'some of localName'],
    [{ action: 'advertise', payload: { manufacturerData: Buffer.alloc(40) } }, 'has 40 bytes'],
  ] as const) {
    await order(message);
    expect(received('errors').at(-1).error.message).toContain(text);
  }
  const { level, config, hexOf } = await connect();
  expect([await hexOf(level), await hexOf(config)]).toEqual(['0200', '']);
});

it('changes its advert, drops its central, and leaves the air and returns', async () => {
  const { air, connect, order, statusOf } = await start();
  let advert = '';
  air.scan(([{ address, data }]) => address === PEER.address && (advert = data.toString('hex')), {
    active: false,
  });
  await order({ action: 'advertise', payload: { manufacturerData: Buffer.from('ffff2a', 'hex') } });
  await expect.poll(() => advert).toContain('04ffffff2a');
  for (const action of ['disconnect', 'stop']) {
    const { link } = await connect();
    await order({ action });
    expect(await link.closed).toMatchObject({ code: 'LINK_LOST' });
  }
  await expect.poll(() => statusOf('p')?.text).toBe('off the air');
  await order({ action: 'start' });
  const { level, hexOf } = await connect();
  expect(await hexOf(level)).toBe('0200');
});

it.each([
  [[{ ...MOCK, services: [{ uuid: 'x' }] }], {}, 'Invalid setting: Service 1 UUID'],
  [[{ ...MOCK, address: 'here' }], {}, 'address must be a Bluetooth address'],
  [[{ ...MOCK, id: 'first' }, MOCK], {}, 'has the address c0:ff:ee:00:00:01'],
  [[MOCK], { source: 'replay', file: 'none' }, 'A capture cannot carry a peripheral'],
])('says why it cannot start %#', async (nodes, radioSettings, text) => {
  const { order, received } = await start(nodes, radioSettings);
  await order({ payload: {} });
  expect(received('errors')[0].error.message).toContain(text);
});
