// Sending first where the outbox is not open yet, or is of no use.
import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { HANG_UP, puback, startScriptedBroker } from '../../../support/cloud/scripted-broker';
import { backlogOf, outgoing, startUplink } from '../../../support/cloud/uplink';
import { freePort } from '../../../support/scratch';
import { newFolder, open } from '../outbox/helpers';

function unusableFolder() {
  const folder = newFolder();
  writeFileSync(folder, '');
  return folder;
}

const texts = (broker) => broker.all('publish').map(({ payload }) => String(payload));

it('sends what comes before the outbox has failed to open and the broker has answered', async () => {
  const broker = await startScriptedBroker((packet) => puback(packet));
  const { sendAll } = startUplink(broker.url, { protocolVersion: 5, folder: unusableFolder() });
  await sendAll(['a', 'b']);
  expect(texts(broker)).toEqual(['a', 'b']);
});

it('refuses that if the broker is away too', async () => {
  const { sendAll } = startUplink(`mqtt://127.0.0.1:${await freePort()}`, { folder: unusableFolder() });
  await expect(sendAll(['a'])).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
});

it('sends what comes while the outbox opens behind what that holds', async () => {
  const broker = await startScriptedBroker((packet) => puback(packet));
  const folder = await backlogOf([outgoing('old')]);
  const holder = open(folder);
  await holder.opened();
  const { uplink, sendAll } = startUplink(broker.url, { protocolVersion: 5, folder });
  await expect.poll(() => uplink.link.state.kind).toBe('online');
  await Promise.all([sendAll(['new']), holder.close()]);
  await expect.poll(() => texts(broker)).toEqual(['old', 'new']);
});

it.each([
  ['refuses', (packet) => puback(packet, 0x87)],
  ['hangs up on', () => HANG_UP],
])('goes on without a disk after a message that the broker %s', async (_, turnDown) => {
  const broker = await startScriptedBroker((packet) => (packet.topic === 'bad' ? turnDown : puback)(packet));
  const { uplink, sendAll } = startUplink(broker.url, { protocolVersion: 5, folder: unusableFolder() });
  await expect.poll(() => [uplink.link.state.kind, uplink.outbox.state.kind]).toEqual(['online', 'fault']);
  await expect(sendAll(['a'], { topic: 'bad' })).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
  await expect.poll(() => sendAll(['b']).then(() => texts(broker))).toEqual(['a', 'b']);
});
