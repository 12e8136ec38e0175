import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { connectH4, H4Socket } from '../../../../../src/ble/radio/hci/h4-socket';
import { OPCODE, startAir } from '../../../../support/bluetooth/air';
import { hex } from '../../../../support/hex';

const RESET = hex('01030c00');
const CANCEL = hex('010e2000');
const CONNECT = hex('010d2019' + '100010000000' + '060504030201' + '00'.repeat(13));

async function open(address: string) {
  const stream = await connectH4(address);
  onTestFinished(() => void stream.destroy());
  const socket = new H4Socket(stream);
  const events: string[] = [];
  socket.on('data', (packet) => events.push(packet.toString('hex')));
  socket.bindRaw();
  socket.start();
  return { stream, socket, events };
}

it.each(['tcp', 'unix'] as const)('finds a controller that comes late over %s', async (transport) => {
  const air = await startAir({ transport, plugged: false });
  await expect(connectH4(air.address)).rejects.toThrow(/ECONNREFUSED|ENOENT/);
  await air.plug();
  const { socket, events } = await open(air.address);
  socket.write(RESET);
  await expect.poll(() => events).toEqual(['040e0401030c00']);
  await air.unplug();
  await expect.poll(() => socket.isDevUp()).toBe(false);
});

it('delivers the events of a cancelled connection one by one', async () => {
  const air = await startAir();
  air.onCommand(({ opcode }) => opcode !== OPCODE.reset);
  const { socket, events } = await open(air.address);
  for (const command of [RESET, CONNECT, CONNECT, CANCEL, CANCEL]) socket.write(command);
  await expect
    .poll(() => events.map((event) => event.slice(0, 14)))
    .toEqual(['040f0400010d20', '040f040c010d20', '040e04010e2000', '043e1301020000', '040e04010e200c']);
});

it('closes a stream that is not HCI', async () => {
  const air = await startAir();
  const { stream } = await open(air.address);
  await expect.poll(air.hosts).toBe(1);
  air.inject(Buffer.from('SSH-2.0'));
  const [error] = await once(stream, 'error');
  expect(error.message).toContain('does not speak HCI');
});
