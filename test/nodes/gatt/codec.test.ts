import { expect, it } from 'vitest';
import approvals from '../../../nodes/approvals/node';
import frame from '../../../nodes/frame/node';
import gatt from '../../../nodes/gatt/node';
import radio from '../../../nodes/radio/node';
import { loadFlow } from '../../support/flow';

/** A device that sends its pieces in turn once it is subscribed to. */
function talker(address: string, pieces: string[]) {
  const subscribe = (notify) => {
    const timers = pieces.map((piece, at) => setTimeout(() => notify(Buffer.from(piece)), 100 + at * 30));
    return () => timers.forEach(clearTimeout);
  };
  return {
    advertIntervalMs: 50,
    advert: () => ({ address, addressType: 'public', data: Buffer.from('020106', 'hex'), rssi: -50 }),
    services: [{ uuid: 'fff0', characteristics: [{ uuid: 'fff1', properties: ['notify'], subscribe }] }],
  };
}

it('feeds the frame node one stream for each device, and decodes by a schema', async () => {
  const flow = await loadFlow(
    [approvals, frame, gatt, radio],
    [
      { id: 'r', type: 'edge-radio', source: 'simulated' },
      { id: 'a', type: 'edge-approvals' },
      { id: 'g', type: 'edge-gatt', radio: 'r', approvals: 'a', wires: [['f', 'values'], ['f']] },
      { id: 'f', type: 'edge-frame', format: 'lines', output: 'string', wires: [['lines']] },
    ],
  );
  const [air, registry] = ['r', 'a'].map((id) => flow.node(id).edgeOffer.outcome.service);
  const schema = [{ name: 'level', type: 'uint8' }];
  for (const [id, pieces, decode] of [
    ['02:00:00:00:00:01', ['on', 'e\ntw', 'o\n']],
    ['02:00:00:00:00:02', ['ei', 'ns', '\n']],
    ['02:00:00:00:00:03', ['A'], schema],
  ] as any) {
    air.add(talker(id, pieces));
    const plan = { instructions: [{ type: 'read_notify', characteristic_uuid: 'fff1', decode }] };
    await registry.add(id, { status: 'approved', plan }, 'test');
  }
  await expect
    .poll(() =>
      flow
        .received('lines')
        .map(({ device, payload }) => `${device.id.at(-1)} ${payload}`)
        .sort(),
    )
    .toEqual(['1 one', '1 two', '2 eins']);
  await expect
    .poll(() => flow.received('values').map(({ payload }) => payload))
    .toContainEqual({ level: 65 });
});
