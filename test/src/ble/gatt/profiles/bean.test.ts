// The npm package ble-bean is the oracle: its own code makes and reads the packets.
import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { systemClock } from '../../../../../src/base/clock';
import { BeanWriter } from '../../../../../src/ble/gatt/profiles/bean-messages';
import { bean } from '../../../../../src/ble/radio/simulated/bean';
import { hex } from '../../../../support/hex';
import { program } from './programs';

/** Its Bean class without noble, which needs an adapter to load. */
function oracle() {
  const file = createRequire(__filename).resolve('ble-bean/lib/Bean.js');
  const real = createRequire(file);
  const nobleDevice = Object.assign(function () {}, { Util: { inherits() {} } });
  // It predates a change of crc's result from hex text to a number.
  const crc = { crc16ccitt: (bytes: Buffer) => real('crc').crc16ccitt(bytes).toString(16).padStart(4, '0') };
  const module = { exports: EventEmitter as any };
  compileFunction(readFileSync(file, 'utf8'), ['require', 'module'])(
    (name: string) => ({ 'noble-device': nobleDevice, crc })[name] ?? real(name),
    module,
  );
  const peer = new module.exports();
  const written: Buffer[] = [];
  const events: unknown[][] = [];
  peer.writeDataCharacteristic = (_service, _uuid, data: Buffer) => written.push(data);
  for (const name of ['accell', 'temp', 'serial'])
    peer.on(name, (...values) => events.push(values.slice(0, -1)));
  return { peer, written, events };
}

it('writes the same packets as ble-bean, on each link anew', () => {
  const { steps, listen, send } = program('bean');
  for (let link = 0; link < 2; link++) {
    const { peer, written } = oracle();
    // Its unGate() makes a Buffer in a way that Node.js no longer allows.
    peer.send(hex('0550'), hex(''));
    peer.requestAccell();
    peer.requestTemp();
    peer.setColor(hex('ff8800'));
    peer.write(Buffer.from('hello\n'));
    listen();
    expect([
      steps.find(({ type }) => type === 'write_at_init').data,
      ...steps
        .filter(({ createExchange }) => createExchange)
        .map(({ createExchange }) => createExchange().request),
      ...[...send({ led: '#ff8800' }), ...send('hello')].map(({ data }) => data),
    ]).toEqual(written);
  }
});

it('cuts long serial data into packets that ble-bean joins, and so does its own reader', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 300, size: 'max' }), (bytes) => {
      const { peer, events } = oracle();
      const { send, listen } = program('bean', { separator: 'none', output: 'buffer' });
      const take = listen();
      const packets = send(Buffer.from(bytes), 244).map(({ data }) => data);
      for (const packet of packets) peer._onRead(packet);
      expect(Math.max(...packets.map(({ length }) => length))).toBeLessThanOrEqual(20);
      expect(Buffer.concat(events.flat() as Buffer[])).toEqual(Buffer.from(bytes));
      expect(Buffer.concat(packets.flatMap(take).map(({ line }) => line))).toEqual(Buffer.from(bytes));
    }),
  );
});

it("reads the simulated Bean's answers as ble-bean does", () => {
  const { peer, events } = oracle();
  const [port] = bean(systemClock).services![0].characteristics;
  const readings = program('bean')
    .steps.filter(({ createExchange }) => createExchange)
    .map(({ createExchange, decode }) => {
      const { request, answer } = createExchange();
      let value;
      const stop = port.subscribe!((packet) => {
        peer._onRead(packet);
        value = answer(packet);
      });
      port.write!(request);
      stop();
      return Object.values(decode(value));
    });
  expect(readings).toEqual(events.map((values) => values.map(Number)));
  expect(readings[0][2]).toBeCloseTo(1, 0);
});

it('takes as an answer only the reply to its request, and frost as negative', () => {
  const { createExchange, decode } = program('bean', { sensors: ['temperature'] }).steps.at(-1);
  const { answer } = createExchange();
  const writer = new BeanWriter();
  const others = [
    hex('0155'),
    ...writer.packets(0, Buffer.alloc(40)),
    ...writer.packets(0x2090, Buffer.alloc(6)),
  ];
  expect(others.map(answer).filter(Boolean)).toEqual([]);
  expect(decode(answer(writer.packets(0x2091, hex('fb'))[0]))).toEqual({ temperature: -5 });
});

it('reports a damaged message, and reads the next', () => {
  const take = program('bean').listen();
  const writer = new BeanWriter();
  const [first, , third] = writer.packets(0, Buffer.alloc(50, 'a'));
  take(first);
  expect(() => take(third)).toThrow('lacks a packet');
  const [good] = writer.packets(0, Buffer.from('ok\n'));
  expect(() => take(Buffer.from(good).fill('n', 5, 6))).toThrow('CRC');
  expect(take(good)).toEqual([{ line: 'ok' }]);
});

it('gives scratch values by notification or by poll', () => {
  const text = Buffer.from('ABCDEFG');
  expect(program('bean').listen('ff21')(text)).toEqual([
    { scratch1: { data: 'ABCDEFG', int: 16961, uint: 16961 } },
  ]);
  const { read } = program('bean', { scratch: 'poll' });
  expect(read('ff25', 'feff').scratch5).toMatchObject({ int: -2, uint: 65534 });
  expect(read('ff22', '41').scratch2).toEqual({ data: 'A', int: 65, uint: 65 });
});

it('writes scratch values, and takes a colour in several forms', () => {
  const { send } = program('bean');
  expect(send({ scratch2: -2, scratch3: 'hi' })).toEqual([
    { uuid: 'a495ff22c5b14b44b5121370f02d74de', data: hex('feffffff') },
    { uuid: 'a495ff23c5b14b44b5121370f02d74de', data: hex('6869') },
  ]);
  for (const led of ['Yellow', '#FFFF00', '255, 255, 0', [255, 255, 0], { r: 255, g: 255, b: 0 }]) {
    expect(send({ led })[0].data.subarray(5, 8)).toEqual(hex('ffff00'));
  }
});

it.each([
  [{}],
  [{ led: 'plaid' }],
  [{ led: [1, 2] }],
  [{ led: null }],
  [{ scratch6: 1 }],
  [{ scratch1: 0.5 }],
  [{ scratch1: 'x'.repeat(21) }],
])('refuses to send %j', (payload) => {
  expect(() => program('bean').send(payload)).toThrow(expect.objectContaining({ code: 'INVALID_PAYLOAD' }));
});
