import { expect, it } from 'vitest';
import { ATT, OPCODE } from '../../../../support/bluetooth/air';
import { aclPacket, commandComplete, u16 } from '../../../../support/bluetooth/packets';
import { hex } from '../../../../support/hex';
import { bytes } from '../contract-device';
import { PEER, startWithDevice } from './harness';

const HANDLE = 0x40;
const frame = (channel: number, payload: Buffer) =>
  aclPacket(HANDLE, true, Buffer.from([...u16(payload.length), ...u16(channel), ...payload]));

/** Answers the central's next request of one kind in the device's place. */
function answerOnce(air, opcode: number, act: () => void) {
  const stop = air.onAtt((packet) => {
    if (packet.from !== 'central' || packet.opcode !== opcode) return true;
    stop();
    act();
    return false;
  });
}

it('settles when the link drops during any step, and connects again', async () => {
  const { air, open, states } = await startWithDevice();
  const visit = async () => {
    const { link, store, notifying } = await open();
    await link.read(store);
    await link.write(store, bytes(400), true);
    await link.subscribe(notifying, () => {});
    await link.disconnect();
  };
  for (const opcode of [
    ATT.mtu,
    ATT.readByType,
    ATT.read,
    ATT.prepareWrite,
    ATT.findInformation,
    ATT.write,
  ]) {
    answerOnce(air, opcode, () => air.drop(PEER.address));
    await expect(visit()).rejects.toMatchObject({
      code: opcode === ATT.mtu ? 'CONNECT_FAILED' : 'LINK_LOST',
    });
  }
  await visit();
  expect(states).toEqual(['starting', 'ready']);
  expect(air.violations).toEqual([]);
});

it("keeps the MTU within ATT's and its own limits", async () => {
  const { air, radio } = await startWithDevice();
  const answers = { '03 ffff': 256, '03 0100': 23, '03 6400': 100, '03': 23, '01 02 0000 04': 23 };
  for (const [answer, mtu] of Object.entries(answers)) {
    answerOnce(air, ATT.mtu, () => air.injectAtt(PEER.address, hex(answer)));
    const link = await radio.connect(PEER);
    expect(link.mtu).toBe(mtu);
    await link.disconnect();
  }
});

it('takes no stray packet for an answer, and answers what the device asks', async () => {
  const { air, open, states } = await startWithDevice();
  const { link, twin } = await open();
  const sent = () => air.att.filter(({ from }) => from === 'central').map(({ pdu }) => pdu.toString('hex'));
  answerOnce(air, ATT.read, () => {
    const strays = ['', '13', '01', '01 12 0100 03', '1b', '1b 9900 ff', '1d 9900 ff', '52 0100 00'];
    for (const pdu of [...strays, '10 0100 ffff 0028', '0a 0100', '0b 2a'])
      air.injectAtt(PEER.address, hex(pdu));
  });
  // bleno would answer our answers.
  air.onAtt(
    ({ from, opcode }) => from !== 'central' || (opcode !== ATT.error && opcode !== ATT.confirmation),
  );
  expect(await link.read(twin)).toEqual(hex('2a'));
  await expect.poll(() => sent().slice(-3)).toEqual(['1e', '011001000a', '010a000006']);

  air.inject(frame(5, hex('12 01')));
  air.inject(frame(5, hex('12 01 0800 5000 a000 0000 5802')));
  await expect
    .poll(() => air.commands.find(({ opcode }) => opcode === OPCODE.updateConnection)?.parameters)
    .toEqual(hex('4000 5000 a000 0000 5802 0000 0000'));
  expect(states).toEqual(['starting', 'ready']);
});

it('says so when there is no descriptor to subscribe with, or no signal strength', async () => {
  const { air, open } = await startWithDevice();
  const { link, store, twin } = await open();
  await expect(link.subscribe({ ...store, properties: ['notify'] }, () => {})).rejects.toThrow(
    /no descriptor/,
  );
  air.onCommand(({ opcode }) => {
    if (opcode === OPCODE.readRssi) air.inject(commandComplete(opcode, 0, [...u16(HANDLE), 127]));
    return opcode !== OPCODE.readRssi;
  });
  await expect(link.rssi()).rejects.toMatchObject({ code: 'GATT_NOT_SUPPORTED' });
  expect(String(await link.read(twin))).toBe('twin');
});

it('bounds the operations that wait', async () => {
  const { link, mute } = await (await startWithDevice()).open();
  const waiting = Promise.allSettled(Array.from({ length: 1000 }, () => link.read(mute)));
  await expect(link.read(mute)).rejects.toThrow(/1000 operations are waiting/);
  await link.disconnect();
  expect(new Set((await waiting).map((result: any) => result.reason.code))).toEqual(new Set(['LINK_LOST']));
});
