import { connectAsync } from 'mqtt';
import { describe, expect, it, onTestFinished } from 'vitest';
import cloudIn from '../../../nodes/cloud-in/node';
import cloudOut from '../../../nodes/cloud-out/node';
import uplink from '../../../nodes/uplink/node';
import { startAedes } from '../../support/cloud/aedes';
import { coreNode, loadFlow } from '../../support/flow';
import { startHub } from '../../support/cloud/hub';

const input = (id, settings = {}, to = `${id}-out`) => ({
  id,
  type: 'edge-cloud-in',
  uplink: 'up',
  wires: [[to]],
  ...settings,
});
const output = (id, kind) => ({ id, type: 'edge-cloud-out', uplink: 'up', kind, wires: [] });
const load = (up, nodes, options = {}) =>
  loadFlow(
    [coreNode('network/05-tls'), uplink, cloudIn, cloudOut],
    [{ id: 'up', type: 'edge-uplink', ...up }, ...nodes],
    options,
  );
const codes = (flow) => flow.received('errors').map(({ error }) => error.code);

describe('with a broker', () => {
  async function start(nodes) {
    const broker = await startAedes({ barred: 'barred' });
    const sender = await connectAsync(broker.url, { reconnectPeriod: 0 });
    onTestFinished(() => sender.endAsync(true));
    const retain = (topic, body) => sender.publishAsync(topic, body, { qos: 1, retain: true });
    return { broker, retain, load: () => load({ url: broker.url, gatewayId: 'barn/1' }, nodes) };
  }

  it('gives JSON, text or bytes from the topic of this gateway, and again after a cut', async () => {
    const { broker, retain, load } = await start([input('in')]);
    const bodies = ['{"on":true}', 'open', Buffer.from([0xff])];
    for (const [n, body] of bodies.entries()) await retain(`edge-commands/barn%2F1/${n}`, body);
    await retain('edge-commands/shed/0', 'not ours');
    const flow = await load();
    await expect
      .poll(() => flow.received('in-out').map(({ payload }) => payload))
      .toEqual([{ on: true }, 'open', bodies[2]]);
    expect(flow.received('in-out')[0]).toMatchObject({
      event: 'message',
      topic: 'edge-commands/barn%2F1/0',
      retain: true,
    });
    broker.cut();
    await expect.poll(() => flow.received('in-out').length).toBe(6);
  });

  it('gives each node its own form, and Catch what is not JSON', async () => {
    const forms = ['string', 'buffer', 'json'];
    const { retain, load } = await start(forms.map((form) => input(form, { topic: 't', output: form })));
    await retain('t', '{');
    const flow = await load();
    await expect
      .poll(() => flow.received('errors'))
      .toMatchObject([{ error: { code: 'INVALID_PAYLOAD' }, topic: 't' }]);
    await expect
      .poll(() => forms.map((form) => flow.received(`${form}-out`)[0]?.payload))
      .toEqual(['{', Buffer.from('{'), undefined]);
  });

  it('shows what is wrong with each node', async () => {
    const nodes = [
      input('a', { topic: 'barred' }),
      input('b', { topic: 'x#' }),
      input('c', { kind: 'twin' }),
      output('d', 'reply'),
      input('e'),
    ];
    const flow = await (await start(nodes)).load();
    await expect
      .poll(() => ['a', 'e'].map((id) => flow.statusOf(id)?.text))
      .toEqual(['subscription refused', 'connected']);
    const logged = (text) => flow.logged().filter((line) => line.includes(text)).length;
    expect(['"barred"', 'must be a filter', 'need an uplink to Azure'].map(logged)).toEqual([1, 1, 2]);
  });
});

describe('with a hub', () => {
  async function start(nodes, identity?: string) {
    const hub = await startHub();
    const tls = {
      id: 'trust',
      type: 'tls-config',
      ca: hub.certFile,
      cert: '',
      key: '',
      verifyservercert: true,
    };
    const credentials = { up: { connectionString: hub.connectionString(identity) } };
    return { hub, flow: await load({ kind: 'azure', tls: 'trust' }, [tls, ...nodes], { credentials }) };
  }

  it.each([
    [undefined, '?', undefined],
    ['DeviceId=gateway;ModuleId=m', 'control/', 'control'],
  ])('passes on a message with its properties for %s', async (identity, lead, topic) => {
    const { hub, flow } = await start([input('in')], identity);
    hub.sendToDevice('{"on":1}', `${lead}%24.mid=m1&%24.to=%2Fx&a%20b=c%26d&empty=&none&bad=%E0`);
    await expect
      .poll(() => flow.received('in-out'))
      .toEqual([
        {
          _msgid: expect.any(String),
          event: 'message',
          topic,
          payload: { on: 1 },
          messageId: 'm1',
          userProperties: { 'a b': 'c&d', empty: '', none: null, bad: '%E0' },
        },
      ]);
    await expect.poll(() => hub.waiting.size).toBe(0);
  });

  it('routes methods by name, and takes one valid reply to each', async () => {
    const named = input('echo', { kind: 'method', method: 'echo' }, 'reply');
    const { hub, flow } = await start([named, input('rest', { kind: 'method' }), output('reply', 'reply')]);
    expect(await hub.invoke('echo', 'text')).toEqual({ status: 200, payload: 'text' });
    const answer = hub.invoke('other', [1]);
    await expect
      .poll(() => flow.received('rest-out'))
      .toMatchObject([{ event: 'method', topic: 'other', payload: [1] }]);
    const { requestId } = flow.received('rest-out')[0];
    for (const statusCode of ['a/#', 404, 200]) flow.send('reply', { requestId, statusCode });
    flow.send('reply', {});
    expect(await answer).toEqual({ status: 404, payload: null });
    await expect.poll(() => codes(flow)).toEqual(['INVALID_STATUS', 'METHOD_NOT_OPEN', 'METHOD_NOT_OPEN']);
    expect(hub.violations).toEqual([]);
  });

  it('reports the desired properties back, and does not repeat them after a cut', async () => {
    const { hub, flow } = await start([
      input('twin', { kind: 'twin', wires: [['report', 'seen']] }),
      output('report', 'reported'),
    ]);
    await expect.poll(() => hub.twin.reported.$version).toBe(2);
    hub.cut();
    await expect.poll(() => hub.packets.filter(({ topic }) => topic?.includes('GET')).length).toBe(2);
    hub.setDesired({ seconds: 5 });
    await expect.poll(() => hub.twin.reported.seconds).toBe(5);
    expect(flow.received('seen').map(({ version, payload }) => [version, payload])).toEqual([
      [1, {}],
      [2, { seconds: 5 }],
    ]);
    flow.send('report', { payload: { 'a.b': 1 } });
    await expect.poll(() => codes(flow)).toEqual(['INVALID_TWIN']);
  });

  it("sends the user's properties, and refuses those that could never go", async () => {
    const { hub, flow } = await start([output('out', 'telemetry')]);
    const unfit = ['text', { a: {} }, { '': 'a' }, { a: '\ud800' }, { a: '\0' }, { a: 'x'.repeat(9000) }];
    for (const userProperties of [...unfit, { level: 3, none: null }])
      flow.send('out', { payload: 1, userProperties });
    await expect.poll(() => hub.messages[0]?.topic).toMatch(/Z&level=3$/);
    await expect.poll(() => codes(flow)).toEqual(unfit.map(() => 'INVALID_PROPERTIES'));
  });
});
