import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import FramedStream from 'framed-stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import frame from '../../../nodes/frame/node';
import { parseHex as hex } from '../../../src/codec/hex';
import { coreNode, loadFlow } from '../../support/flow';
import '../../support/loopback-only.cjs';
import { freePort } from '../../support/scratch';

const load = (settings = {}, more: object[] = []) =>
  loadFlow(
    [frame, coreNode('network/31-tcpin'), coreNode('network/32-udp')],
    [{ id: 'frame', type: 'edge-frame', wires: [['out']], ...settings }, ...more],
  );
const tcpIn = (settings: object) => ({
  id: 'in',
  type: 'tcp in',
  datamode: 'stream',
  datatype: 'buffer',
  wires: [['frame']],
  ...settings,
});
const payloads = (flow) => flow.received('out').map(({ payload }) => payload);

async function dial(flow, port: number) {
  await expect.poll(() => flow.logged().join()).toContain('listening-port');
  const socket = connect(port, '127.0.0.1').setNoDelay();
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return socket;
}

describe('edge-frame', () => {
  it('needs no setting, and gives each frame a message of its own', async () => {
    const flow = await load();
    flow.send('frame', { payload: hex('01000000 61 01000000 62'), mine: { a: 1 } });
    await expect.poll(() => payloads(flow)).toEqual([hex('61'), hex('62')]);
    const [first, second] = flow.received('out');
    expect(second.mine).toEqual({ a: 1 });
    expect(second.mine).not.toBe(first.mine);
    expect(second._msgid).not.toBe(first._msgid);
    await expect.poll(() => flow.received('completed')).toHaveLength(1);
  });

  it('takes settings as text, and encodes in pieces', async () => {
    const flow = await load({ action: 'encode', lengthBytes: '2', endian: 'BE', pieceBytes: '3', magic: '' });
    flow.send('frame', { payload: { a: 1 } });
    await expect.poll(() => payloads(flow)).toEqual(['00077b', '226122', '3a317d'].map(hex));
  });

  it('sends faults to Catch with their bytes, and goes on', async () => {
    const flow = await load({ format: 'lines', output: 'json' });
    flow.send('frame', { payload: 'text' });
    flow.send('frame', { payload: Buffer.from('a\n1\nb\n') });
    await expect
      .poll(() => flow.received('errors'))
      .toMatchObject([
        { error: { code: 'NOT_BYTES', message: expect.stringContaining('stream of Buffer') } },
        { error: { code: 'BAD_JSON' }, payload: hex('61') },
        { error: { code: 'BAD_JSON' }, payload: hex('62') },
      ]);
    await expect.poll(() => payloads(flow)).toEqual([1]);
  });

  it('shows a bad setting', async () => {
    const flow = await load({ magic: 'no' });
    flow.send('frame', { payload: hex('00') });
    await expect.poll(() => flow.received('errors')).toMatchObject([{ error: { code: 'INVALID_SETTING' } }]);
  });

  it('tells what it drops when stopped', async () => {
    const flow = await load();
    flow.send('frame', { payload: hex('0500') });
    await expect.poll(() => flow.received('completed')).toHaveLength(1);
    await flow.node('frame').close();
    expect(flow.logged().join()).toContain('2 bytes of partial frames');
  });
});

describe('behind core nodes', () => {
  it.each([8, 16, 24, 32])('echoes to several framed-stream peers with %i bits', async (bits) => {
    const port = await freePort();
    const lengthBytes = bits / 8;
    const flow = await load({ lengthBytes, wires: [['encode']] }, [
      tcpIn({ server: 'server', port }),
      { id: 'encode', type: 'edge-frame', action: 'encode', lengthBytes, wires: [['reply']] },
      { id: 'reply', type: 'tcp out', beserver: 'reply', wires: [] },
    ]);
    const peers = await Promise.all([1, 2, 3].map(() => dial(flow, port)));
    const echoes = peers.map(async (socket, peer) => {
      const sent = [0, 1, 255, Math.min(2 ** bits - 1, 300_000), 7].map((size) =>
        Buffer.alloc(size, `${peer}${size}`),
      );
      const received: Buffer[] = [];
      const stream = new FramedStream(socket, { bits })
        .on('data', (body) => received.push(body))
        .on('error', () => {});
      for (const body of sent) stream.write(body);
      await expect.poll(() => received.length).toBe(sent.length);
      expect(received.map((body, index) => body.equals(sent[index]))).not.toContain(false);
    });
    await Promise.all(echoes);
    expect(flow.received('errors')).toEqual([]);
  });

  it('reports the partial frame of the peer that leaves a tcp in server', async () => {
    const port = await freePort();
    const flow = await load({ timeoutMs: 0 }, [tcpIn({ server: 'server', port })]);
    const [stays, leaves] = [await dial(flow, port), await dial(flow, port)];
    stays.write(hex('0100'));
    leaves.end(hex('05000000 68'));
    await expect
      .poll(() => flow.received('errors'))
      .toMatchObject([
        { error: { code: 'PARTIAL_FRAME' }, payload: hex('05000000 68'), _session: { type: 'tcp' } },
      ]);
    stays.write(hex('0000 61'));
    await expect.poll(() => payloads(flow)).toEqual([hex('61')]);
  });

  it('reports a partial frame when the server leaves a tcp in client', async () => {
    const server = createServer((socket) => socket.end(hex('01000000 61 09'))).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { port } = server.address() as any;
    const flow = await load({ timeoutMs: 0 }, [tcpIn({ server: 'client', host: '127.0.0.1', port })]);
    await expect
      .poll(() => flow.received('errors'))
      .toMatchObject([{ error: { code: 'PARTIAL_FRAME' }, payload: hex('09') }]);
    expect(payloads(flow)).toEqual([hex('61')]);
  });

  it('keeps the senders of udp in apart', async () => {
    const port = await freePort();
    const udpIn = {
      id: 'in',
      type: 'udp in',
      port,
      iface: '127.0.0.1',
      ipv: 'udp4',
      multicast: 'false',
      datatype: 'buffer',
    };
    const flow = await load({ format: 'lines', output: 'string' }, [{ ...udpIn, wires: [['frame']] }]);
    await expect.poll(() => flow.logged().join()).toContain('listener-at');
    const senders = [createSocket('udp4').bind(0, '127.0.0.1'), createSocket('udp4').bind(0, '127.0.0.1')];
    onTestFinished(() => senders.forEach((sender) => sender.close()));
    for (const [index, text] of ['a', 'c', 'b\n', 'd\n'].entries()) {
      await new Promise((resolve) => senders[index % 2].send(text, port, '127.0.0.1', resolve));
    }
    await expect.poll(() => payloads(flow)).toEqual(['ab', 'cd']);
  });
});
