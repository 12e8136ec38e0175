// What the radio tells controllers of different kinds, and makes of their answers.
import { expect, it } from 'vitest';
import { settingsOf } from '../../../../../nodes/radio/settings';
import { parseSettings } from '../../../../../nodes/shared/settings';
import { hciSource } from '../../../../../src/ble/radio/adapter/source';
import { listeningFor } from '../../../../../src/ble/radio/noble/child/listening';
import { ATT, OPCODE, startAir, type Air } from '../../../../support/bluetooth/air';
import { aclPacket, commandComplete } from '../../../../support/bluetooth/packets';
import { hex } from '../../../../support/hex';
import { testDevice } from '../contract-device';
import { PEER, socketOf, startRadio, startWithDevice } from './harness';

const SECURITY_REQUEST = aclPacket(0x40, true, hex('0200 0600 0b01'));
const sent = (air: Air, wanted: number) =>
  air.commands.filter(({ opcode }) => opcode === wanted).map(({ parameters }) => parameters);

async function connectThrough(air: Air, dutyCycle?: number) {
  const { radio, reaches } = startRadio({ target: { ...socketOf(air), dutyCycle } });
  await Promise.all([air.add(testDevice(PEER)), reaches('ready')]);
  await radio.connect(PEER);
  return { radio, scan: sent(air, OPCODE.setScanParameters).at(-1)!, dial: sent(air, OPCODE.connect)[0] };
}

it('listens for its share of the time, when it scans and when it dials', async () => {
  const { scan, dial } = await connectThrough(await startAir(), 25);
  expect([scan.subarray(1, 5), dial.subarray(0, 4)]).toEqual([hex('c000 3000'), hex('c000 3000')]);
});

it('divides that share between the usual and the long-range PHY', () => {
  const { timing, forEachPhy } = listeningFor({ coded: true } as never, 50);
  expect(Buffer.from(forEachPhy(timing))).toEqual(hex('05 c000 3000 c000 3000'));
});

it('listens all the time in a flow that does not say, and half of it in a new radio', () => {
  for (const flow of [{}, { dutyCycle: '' }])
    expect(parseSettings(settingsOf(hciSource), flow).dutyCycle).toBe(100);
  expect(hciSource.fields.dutyCycle).toMatchObject({ initial: 50 });
});

it('scans and dials from a lasting random address where the controller has no public one', async () => {
  const air = await startAir();
  air.onCommand(
    ({ opcode }) =>
      opcode !== OPCODE.readAddress || (air.inject(commandComplete(opcode, 0, Array(6).fill(0))), false),
  );
  const { radio, scan, dial } = await connectThrough(air);
  expect([scan[5], dial[12]]).toEqual([1, 1]);
  await radio.stop();
  radio.start();
  await expect.poll(() => sent(air, OPCODE.setRandomAddress)).toHaveLength(2);
  const [first, second] = sent(air, OPCODE.setRandomAddress);
  expect([first[5] & 0xc0, second]).toEqual([0xc0, first]);
});

it('says why a link ended', async () => {
  const { air, open } = await startWithDevice();
  for (const [code, asksToPair, why] of [
    [0x08, false, /signal was lost.*0x08.*range/],
    [0x13, false, /device hung up.*0x13/],
    [0x16, false, /this computer hung up.*other programs/],
    [0x3b, false, /unacceptable connection.*0x3b/],
    [0x05, false, /wants pairing.*0x05.*"bluez"/],
    [0x13, true, /wants pairing.*0x13.*"bluez"/],
    [0x08, true, /signal was lost/],
  ] as const) {
    const { link, mute } = await open();
    const read = link.read(mute).catch((error) => error);
    if (asksToPair) air.inject(SECURITY_REQUEST);
    air.drop(PEER.address, code);
    const lost = { code: 'LINK_LOST', message: expect.stringMatching(why) };
    expect([await link.closed, await read]).toMatchObject([lost, lost]);
  }
});

it.each(['hangs up', 'keeps silent'])(
  'names pairing when a device asks for it at once, and %s',
  async (then) => {
    const { air, radio } = await startWithDevice({ operationMs: then === 'hangs up' ? 10_000 : 2000 });
    air.onAtt(({ opcode }) => {
      if (opcode !== ATT.mtu) return true;
      air.inject(SECURITY_REQUEST);
      if (then === 'hangs up') air.drop(PEER.address, 0x13);
      return false;
    });
    await expect(radio.connect(PEER)).rejects.toMatchObject({
      code: 'CONNECT_FAILED',
      message: expect.stringMatching(/wants pairing.*"bluez"/),
    });
  },
);
