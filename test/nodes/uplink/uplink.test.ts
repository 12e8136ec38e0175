import { describe, expect, it } from 'vitest';
import cloudOut from '../../../nodes/cloud-out/node';
import uplink from '../../../nodes/uplink/node';
import { startAedes } from '../../support/cloud/aedes';
import { coreNode, loadFlow } from '../../support/flow';

const login = { username: 'gateway', password: 'right-secret' };

function load(up, options = {}, more: object[] = []) {
  const out = { id: 'out', type: 'edge-cloud-out', uplink: 'up', topic: 't', wires: [] };
  const nodes = [...more, { id: 'up', type: 'edge-uplink', ...up }, out];
  return loadFlow([coreNode('network/05-tls'), uplink, cloudOut], nodes, options);
}

describe('edge-uplink', () => {
  it('has no default broker', async () => {
    const flow = await load({});
    flow.send('out', { payload: 1 });
    await expect.poll(() => flow.received('errors')[0]?.error.message).toContain('url is missing');
  });

  it('logs in with its credentials, which outrank those in the address', async () => {
    const broker = await startAedes({ login });
    const url = broker.url.replace('//', '//other:wrong@');
    const flow = await load({ url, clientId: 'mine' }, { credentials: { up: login } });
    await expect.poll(() => flow.statusOf('out')?.text).toBe('connected');
    expect(broker.clientIds).toEqual(['mine']);
  });

  it('names a refused login once, keeps trying, and shows no secret', async () => {
    const broker = await startAedes({ login });
    const flow = await load({ url: `${broker.url.replace('//', '//gateway:wrong-secret@')}/?token=secret` });
    await expect.poll(() => broker.clientIds.length).toBeGreaterThan(2);
    await expect.poll(() => flow.statusOf('out')?.text).toBe('login refused');
    expect(flow.logged().filter((line) => line.includes(`${broker.url} refused the login`))).toHaveLength(1);
    expect(JSON.stringify([flow.logged(), flow.received('statuses')])).not.toContain('secret');
  });

  it('keeps its default client id across restarts, and shares it with no other Node-RED', async () => {
    const broker = await startAedes();
    const connectOnce = async (options) => {
      const flow = await load({ url: broker.url }, options);
      await expect.poll(() => flow.statusOf('out')?.text).toBe('connected');
      await flow.unload();
      return flow.userDir;
    };
    await connectOnce({ userDir: await connectOnce({}) });
    await connectOnce({});
    const [first, again, other] = broker.clientIds;
    expect(first).toMatch(/^[a-z0-9]{1,23}$/);
    expect(again).toBe(first);
    expect(other).not.toBe(first);
  });

  it.each([[[]], [[{ id: 'secure', type: 'tls-config', cert: 'only-a-certificate.pem', key: '', ca: '' }]]])(
    'does not connect without the TLS settings that it was given',
    async (more) => {
      const broker = await startAedes();
      const flow = await load({ url: broker.url, tls: 'secure' }, {}, more);
      flow.send('out', { payload: 1 });
      await expect.poll(() => flow.received('errors').at(-1)?.error.message).toContain('TLS settings');
      expect(broker.connections()).toBe(0);
    },
  );
});

describe('the limits of edge-uplink', () => {
  it('drops the oldest when told to, counts each, and tells Catch once', async () => {
    const broker = await startAedes({ running: false });
    const flow = await load({ url: broker.url, maxQueueMb: 0.01, whenFull: 'drop-oldest' });
    for (let n = 0; n < 30; n++) {
      flow.send('out', { payload: { n, text: 'x'.repeat(1000) } });
      await expect.poll(() => flow.received('completed').length, { interval: 2 }).toBe(n + 1);
    }
    await broker.start();
    await expect.poll(() => JSON.parse(broker.texts().at(-1) ?? '{}').n).toBe(29);
    expect(flow.received('errors')).toMatchObject([{ error: { code: 'OUTBOX_DROPPED' } }]);
    await expect
      .poll(() => flow.statusOf('out')?.text)
      .toBe(`connected, ${30 - broker.messages.length} dropped`);
  });

  it('holds a backlog to its rate', async () => {
    const broker = await startAedes();
    const flow = await load({ url: broker.url, maxPerSecond: '0.001' });
    for (const payload of [1, 2, 3]) flow.send('out', { payload });
    await expect.poll(() => flow.statusOf('out')?.text).toBe('connected, 2 queued, 33 min left');
    expect(broker.messages).toHaveLength(1);
  });

  it.each([
    [{ statusTopic: '{{device.id}}' }, {}, 'statusTopic must be'],
    [{}, { username: 'a', password: '${EDGE_NOT_SET}' }, 'variable that is not set'],
  ])('refuses %o %o', async (up, secrets, cause) => {
    const flow = await load({ url: (await startAedes()).url, ...up }, { credentials: { up: secrets } });
    expect(flow.logged().join()).toContain(cause);
  });
});
