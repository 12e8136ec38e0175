// The bounds on what waits for a central that has fallen behind.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { GattServer } from '../../../../../src/ble/radio/bleno/gatt-server';

/** A server whose central has subscribed, and takes nothing. */
function stalled(property: 'notify' | 'indicate') {
  const queue: number[] = [];
  let handlers;
  const bleno: any = {
    Characteristic: function (options) {
      handlers = options;
    },
    PrimaryService: Object,
    setServices() {},
    _bindings: { _hci: { _aclOutQueue: queue } },
  };
  const characteristics = [{ index: 0, uuid: 'aa01', properties: [property] }];
  const server = new GattServer(bleno, [{ uuid: 'aa00', characteristics }], () => {});
  handlers.onSubscribe(20, (data: Buffer) => queue.push(Number(data)));
  const send = (count: number) => {
    for (let value = 1; value <= count; value++) server.notify(0, Buffer.from(String(value)));
  };
  return { queue, send, confirm: () => handlers.onIndicate() };
}

it('drops notifications while 10,000 packets wait, and goes on once some have left', () => {
  const { queue, send } = stalled('notify');
  send(12_000);
  expect(queue).toHaveLength(10_000);
  queue.length = 0;
  send(2);
  expect(queue).toEqual([1, 2]);
});

it('measures a queue that the installed bleno has', () => {
  const hci = createRequire(import.meta.url).resolve('@abandonware/bleno/lib/hci-socket/hci.js');
  expect(readFileSync(hci, 'utf8')).toContain('this._aclOutQueue.push(');
});

it('keeps the newest of the indications that wait for a confirmation', async () => {
  const { queue, send, confirm } = stalled('indicate');
  send(1500);
  for (let count = 0; count < 1500; count++) await confirm();
  expect([queue.length, queue[0], queue[1], queue.at(-1)]).toEqual([1000, 1, 502, 1500]);
});
