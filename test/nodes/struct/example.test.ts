import { Socket } from 'node:dgram';
import { expect, it, onTestFinished, vi } from 'vitest';
import example from '../../../examples/udp-memory-read.json';
import struct from '../../../nodes/struct/node';
import { coreNode, loadFlow } from '../../support/flow';
import { freePort } from '../../support/scratch';

it('runs the UDP memory read example', async () => {
  // The core UDP nodes cannot be told to listen on loopback alone.
  const { bind } = Socket.prototype;
  const spy = vi.spyOn(Socket.prototype, 'bind').mockImplementation(function (
    this: Socket,
    port: any,
    done: any,
  ) {
    return Reflect.apply(bind, this, [{ port: Number(port?.port ?? port), address: '127.0.0.1' }, done]);
  });
  onTestFinished(() => spy.mockRestore());
  const ports = { 47810: String(await freePort()), 47811: String(await freePort()) };
  const nodes = example
    .filter(({ type }) => !['tab', 'comment', 'debug'].includes(type))
    .map((node: any) => ({ ...node, z: 'tab', port: ports[node.port] }));
  const core = ['common/20-inject', 'function/10-switch', 'function/15-change', 'network/32-udp'];
  const flow = await loadFlow([...core.map(coreNode), struct], nodes);

  // udp out ignores messages for a moment after it starts.
  await expect
    .poll(
      () => {
        flow.send('memory-read-ask', {});
        return flow.received('memory-read-show')[0]?.payload;
      },
      { interval: 100 },
    )
    .toEqual({ opcode: 8, block: 1, values: [Buffer.from('e6030000', 'hex'), Buffer.from([9])] });
  expect(flow.received('errors')).toEqual([]);
});
