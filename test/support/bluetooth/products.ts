// Products as their public protocols describe them. Nothing here uses the pack's profiles or codec.
import { section, SECTION } from '../../../src/ble/adverts/sections';
import type { VirtualCharacteristic } from '../../../src/ble/radio/virtual-device';
import { hex } from '../hex';
import { addressOf } from './gadget';

type Services = Record<string, VirtualCharacteristic[]>;

const named = (name: string) => section(SECTION.completeName, Buffer.from(name));
const fixed = (uuid: string, bytes: string): VirtualCharacteristic => ({
  uuid,
  properties: ['read'],
  read: () => hex(bytes),
});
let made = 0;

function product(advert: Buffer, services: Services) {
  const address = addressOf(++made);
  const data = Buffer.concat([section(SECTION.flags, Buffer.of(6)), advert]);
  const self = {
    address,
    isConnected: false,
    connections: 0,
    drop: () => {},
    advertIntervalMs: 100,
    advert: () => ({ address, addressType: 'random' as const, rssi: -60, data }),
    services: Object.entries(services).map(([uuid, characteristics]) => ({ uuid, characteristics })),
    connected(drop: () => void) {
      Object.assign(self, { isConnected: true, connections: self.connections + 1, drop });
      return () => void (self.isConnected = false);
    },
  };
  return self;
}

/** A characteristic that takes requests, and one that notifies each answer in packets of 20 bytes. */
function port(writeUuid: string, notifyUuid: string, answer: (request: string) => Buffer | undefined) {
  let notify: ((data: Buffer) => void) | undefined;
  const input: VirtualCharacteristic = {
    uuid: writeUuid,
    properties: ['writeWithoutResponse'],
    write(data) {
      const bytes = answer(data.toString('hex')) ?? Buffer.alloc(0);
      for (let at = 0; at < bytes.length; at += 20) notify?.(bytes.subarray(at, at + 20));
    },
  };
  const output: VirtualCharacteristic = {
    uuid: notifyUuid,
    properties: ['notify'],
    subscribe: (listener) => ((notify = listener), () => (notify = undefined)),
  };
  return [input, output];
}

/** Sends one value soon after each subscription. Reading it gives zeros. */
function announcing(uuid: string, property: 'notify' | 'indicate', bytes: string): VirtualCharacteristic {
  return {
    uuid,
    properties: property === 'notify' ? ['read', property] : [property],
    read: () => hex(bytes).fill(0),
    subscribe(notify) {
      const timer = setTimeout(() => notify(hex(bytes)), 100);
      return () => clearTimeout(timer);
    },
  };
}

const miBeacon = (productId: string) => section(SECTION.serviceData16, hex(`95fe 2020 ${productId} 01 0d`));

export function flowerCare() {
  let isLive = false;
  return product(miBeacon('9800'), {
    1204: [
      {
        uuid: '1a00',
        properties: ['read', 'write'],
        write: (data) => void (isLive = data.equals(hex('a01f'))),
      },
      {
        uuid: '1a01',
        properties: ['read', 'write', 'notify'],
        read: () =>
          hex(isLive ? 'e7ff 00 a0860100 2a 5e01 023c00fb349b' : 'aabbccddeeff99887766000000000000'),
      },
      fixed('1a02', '5f 2b 332e322e31'),
    ],
  });
}

const xiaomi = (id: string) => `ebe0cc${id}7a0a4b0c8a1a6ff2997da3a6`;

export const lywsd03mmc = () =>
  product(miBeacon('5b05'), {
    [xiaomi('b0')]: [
      announcing(xiaomi('c1'), 'notify', '5c08 37 540b'),
      fixed(xiaomi('c4'), '63'),
      { uuid: xiaomi('d8'), properties: ['write'] },
    ],
  });

export const lywsd02 = () =>
  product(named('LYWSD02'), {
    [xiaomi('b0')]: [announcing(xiaomi('c1'), 'notify', '0cfe 50'), fixed(xiaomi('c4'), '2f')],
  });

const airthings = (id: string) => `b42e${id}ade711e489d3123b93f75cba`;

function wave(serial: number, service: string, characteristics: VirtualCharacteristic[]) {
  const data = Buffer.alloc(6);
  data.writeUInt32LE(serial);
  return product(section(SECTION.manufacturerData, hex('3403'), data), {
    [airthings(service)]: characteristics,
  });
}

function waveStatus(id: string, size: number, millivolts: number): VirtualCharacteristic {
  const status = Buffer.alloc(size, 0x6d);
  status.writeUInt16LE(millivolts, 26);
  const [input, output] = port(airthings(id), airthings(id), (request) =>
    request === '6d' ? status : undefined,
  );
  return { ...input, ...output, properties: ['write', 'indicate'] };
}

export const wavePlus = () =>
  wave(2930_012345, '1c08', [
    fixed(airthings('2a68'), '01 63 0a 00 2d00 3c00 7409 85c5 bc03 ce01 0000 0000'),
    waveStatus('2d06', 30, 2800),
  ]);

export const waveRadon = () =>
  wave(2950_012345, '4a8e', [
    fixed(airthings('4dcc'), '01 50 00 00 ffff 6400 d007 ffff ffff ffff 0000 ffff'),
    waveStatus('50d8', 30, 3100),
  ]);

export const waveMini = () =>
  wave(2920_012345, '3882', [
    fixed(airthings('3b98'), '0000 8372 50c3 9411 2e00 0000 00000000 ffffffff'),
    waveStatus('3ef4', 34, 3900),
  ]);

export const firstWave = () =>
  wave(2900_012345, '1f6e', [
    fixed('2a6e', '5c08'),
    fixed('2a6f', '8813'),
    fixed(airthings('01aa'), '1400'),
    fixed(airthings('0a4c'), '1e00'),
  ]);

const sum = (bytes: Buffer) => bytes.reduce((total, byte) => total + byte, 0);

function jbdFrame(command: number, body: string) {
  const counted = Buffer.of(0, hex(body).length, ...hex(body));
  const check = 0x10000 - sum(counted);
  return Buffer.of(0xdd, command, ...counted, check >> 8, check & 0xff, 0x77);
}

export function jbd(name: string) {
  const answers = {
    dda50300fffd77: jbdFrame(3, '0532 ff06 1f40 2710 000c 2c7c 00000000 0000 20 50 02 04 02 0b77 0a8d'),
    dda50400fffc77: jbdFrame(4, '0cfd 0cfe 0cdd 0d1c'),
  };
  return product(named(name), { ff00: port('ff02', 'ff01', (request) => answers[request]) });
}

/** A read's reply, in which the registers not given are zero. */
function modbusReply(unit: number, count: number, registers: Record<number, number>) {
  const bytes = Buffer.concat([Buffer.of(unit, 3, 2 * count)], 3 + 2 * count);
  for (const [number, value] of Object.entries(registers)) bytes.writeUInt16BE(value, 3 + 2 * Number(number));
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xa001 : 0);
  }
  return Buffer.of(...bytes, crc & 0xff, crc >> 8);
}

const dalyOf = (answer: Parameters<typeof port>[2]) =>
  product(named('DL-40D63C3223A2'), { fff0: port('fff2', 'fff1', answer) });

export function daly() {
  // prettier-ignore
  const reply = modbusReply(0xd2, 62, { 0: 3301, 1: 3299, 32: 35, 40: 66, 41: 30_050, 42: 905, 48: 900, 49: 2, 50: 1, 51: 57, 53: 1 });
  return dalyOf((request) => (request === 'd2030000003ed7b9' ? reply : undefined));
}

export function oldDaly() {
  const data = {
    90: '0084 0000 74cc 01f4',
    91: '0ce8 01 0cda 03 0000',
    92: '41 01 3f 02 00000000',
    93: '02 01 01 07 0000c350',
  };
  return dalyOf((request) => {
    const command = /^a580(9[0-3])080{16}/.exec(request)?.[1];
    if (!command || (sum(hex(request.slice(0, 24))) & 0xff) !== hex(request)[12]) return undefined;
    const bytes = hex(`a501 ${command} 08 ${data[command]}`);
    return Buffer.of(...bytes, sum(bytes));
  });
}

export function renogy() {
  // prettier-ignore
  const reply = modbusReply(0xff, 34, {
    0: 87, 1: 129, 2: 210, 3: 0x2185, 4: 129, 5: 50, 6: 6, 7: 171, 8: 204, 9: 35, 19: 335, 28: 1, 29: 4464, 32: 0x8002,
  });
  const [input, output] = port('ffd1', 'fff1', (request) =>
    request === 'ff0301000022d1f1' ? reply : undefined,
  );
  return product(named('BT-TH-161EAB12'), { ffd0: [input], fff0: [output] });
}

const switchBot = (id: string) => `cba20${id}224d11e69fb80002a5d5c51b`;

function switchBotProduct(serviceData: string) {
  const state = { commands: [] as string[], status: 1 };
  const characteristics = port(switchBot('002'), switchBot('003'), (request) => {
    state.commands.push(request);
    return Buffer.of(state.status, 0xff, 0);
  });
  const advert = section(SECTION.serviceData16, hex(serviceData));
  return Object.assign(product(advert, { [switchBot('d00')]: characteristics }), { state });
}

export const bot = () => switchBotProduct('000d 48 10 5a');
export const curtain = () => switchBotProduct('3dfd 63 c0 46 1e 11');

const standard = (service: string, ...characteristics: VirtualCharacteristic[]) =>
  product(section(SECTION.allUuids16, hex(service).reverse()), { [service]: characteristics });

export const bloodPressureMonitor = () =>
  standard('1810', announcing('2a35', 'indicate', '1e 7800 5000 a5f3 ea07030f081e00 4800 01 0400'));
export const scale = () =>
  standard('181d', announcing('2a9d', 'indicate', '0e a438 ea07030f081e00 ff ed00 d606'));
export const oximeter = () => standard('1822', announcing('2a5e', 'indicate', '08 6100 4000 2df0'));
