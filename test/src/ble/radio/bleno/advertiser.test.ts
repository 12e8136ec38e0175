import { expect, it } from 'vitest';
import { Advertiser } from '../../../../../src/ble/radio/bleno/advertiser';
import { Commands } from '../../../../../src/ble/radio/hci/commands';
import { commandComplete } from '../../../../support/bluetooth/packets';
import { hex } from '../../../../support/hex';

const PUBLIC = { address: '02:00:00:00:00:01', addressType: 'public' };
const RANDOM = { address: 'c1:02:03:04:05:06', addressType: 'random' };
const ADVERT = { ...PUBLIC, data: hex('020106'), rssi: 0 } as any;
const plain = (...commands: string[]) => commands.map((command) => command.replaceAll(' ', ''));

/** `sent` has each command's opcode and parameters in hex. The controller answers with `statusOf` that. */
function start(features: object, settings: object = {}, statusOf: (command: string) => number = () => 0) {
  const sent: string[] = [];
  const write = (packet: Buffer) => {
    const opcode = packet.readUInt16LE(1);
    sent.push(opcode.toString(16) + packet.toString('hex', 4));
    const status = statusOf(sent.at(-1)!);
    setImmediate(() => commands.receive(commandComplete(opcode, status)));
  };
  const commands = new Commands({ write }, []);
  const all = { advert: ADVERT, advertIntervalMs: 100, services: [], ...settings };
  return { sent, advertiser: new Advertiser(commands, { own: PUBLIC, ...features } as never, all as never) };
}

it('broadcasts through an advertising set, from a random address where there is no public one', async () => {
  const { sent, advertiser } = start({ extendedAdvertising: true, own: RANDOM });
  await advertiser.send();
  expect(sent).toEqual(
    plain(
      '2039 00 01 00 0000 00',
      '2036 00 1000 a00000 a00000 07 01 00 000000000000 00 7f 01 00 01 00 00',
      '2035 00 0605040302c1',
      '2037 00 03 01 03 020106',
      '2039 01 01 00 0000 00',
    ),
  );
});

it('sends only the latest of the adverts that wait, and none during a link', async () => {
  const { sent, advertiser } = start({ extendedAdvertising: true }, { services: [{}] });
  await advertiser.send();
  sent.length = 0;
  await Promise.all(['01', '02'].map((data) => advertiser.send({ ...ADVERT, data: hex(data) })));
  advertiser.linkStarted();
  await advertiser.send({ ...ADVERT, data: hex('03') });
  expect(sent.splice(0)).toEqual(plain('2038 00 03 01 00', '2037 00 03 01 01 02'));
  await advertiser.linkEnded();
  expect(sent.slice(1)).toEqual(plain('2037 00 03 01 01 03', '2039 01 01 00 0000 00'));
});

it('pauses a scan that keeps a legacy controller from taking its address', async () => {
  let scanning = true;
  const { sent, advertiser } = start({}, { advert: { ...ADVERT, ...RANDOM } }, (command) => {
    if (command === '200c0000') scanning = false;
    return scanning && command.startsWith('2005') ? 0x0c : 0;
  });
  await advertiser.send();
  expect(sent.map((command) => command.slice(0, 4)).join(' ')).toBe('200a 2006 2005 200c 2005 2008 200a');
});

it('reports a refusal, and does not claim to advertise', async () => {
  const { advertiser } = start({}, {}, () => 0x0c);
  await expect(advertiser.send()).rejects.toThrow(/command 0x2006.*status 0x0c/);
});
