import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseCommand } from '../../../../../src/ble/gatt/commands/command';

const ID = '54:6c:0e:52:f3:01';
const WRITE = { action: 'write', device: { id: ID }, characteristic: '0xFFE1', payload: 1 };
const EDGE = {
  type: 'write_once',
  characteristic_uuid: 'F000AA65-0451-4000-B000-000000000000',
  data: 'AQ==',
};

it.each([
  [{ payload: Buffer.of(1, 255) }, '01ff'],
  [{ payload: [1, 255] }, '01ff'],
  [{ payload: { type: 'Buffer', data: [7] } }, '07'],
  [{ payload: 'é' }, 'c3a9'],
  [{ payload: '01 FF', encoding: 'hex' }, '01ff'],
  [{ payload: 'Af8', encoding: 'base64' }, '01ff'],
  [{ payload: 0 }, '00'],
  [{ payload: true }, '01'],
  [{ payload: JSON.stringify(EDGE) }, Buffer.from(JSON.stringify(EDGE)).toString('hex')],
])('writes %o as %s', (fields, hex) => {
  expect(parseCommand({ ...WRITE, ...fields }).command).toMatchObject({
    uuid: 'ffe1',
    data: Buffer.from(hex, 'hex'),
  });
});

it.each([EDGE, JSON.stringify(EDGE), Buffer.from(JSON.stringify(EDGE))])(
  'takes an Edge v1 command as a write',
  (payload) => {
    expect(parseCommand({ payload }, ID)).toMatchObject({
      id: ID,
      command: { action: 'write', uuid: 'f000aa6504514000b000000000000000', data: Buffer.of(1) },
    });
  },
);

it.each([
  { action: 'rssi', device: { id: '546C0E52F301' } },
  { action: 'rssi', device: '54-6C-0E-52-F3-01' },
  { payload: { ...EDGE, device_mac_address: ID } },
])("prefers the device of %o to the node's", (message) => {
  expect(parseCommand(message, '00:00:00:00:00:01').id).toBe(ID);
});

it.each([
  [{ action: 'erase' }, 'msg.action must be one of read'],
  [{ action: undefined }, 'msg.action'],
  [{ device: { id: 'kitchen' } }, 'msg.device.id'],
  [{ device: { name: 'kitchen' } }, 'msg.device.id'],
  [{ characteristic: 0x2a19 }, 'msg.characteristic'],
  [{ service: 'xyz' }, 'msg.service'],
  [{ payload: 256 }, 'msg.payload'],
  [{ payload: undefined }, 'msg.payload'],
  [{ payload: Buffer.alloc(513) }, 'up to 512 bytes'],
  [{ payload: 'a', encoding: 'latin1' }, 'msg.encoding'],
  [{ payload: 'A!==', encoding: 'base64' }, 'must be base64'],
  [{ withoutResponse: 'yes' }, 'msg.withoutResponse'],
  [{ action: 'read', decode: 'int9' }, /^Invalid command: msg.decode must be(?!.*plan)/],
  [{ action: 'read', name: '__proto__' }, 'msg.name'],
  [{ action: undefined, payload: { ...EDGE, data: 1 } }, 'msg.payload.data'],
])('refuses %o', (fields, text) => {
  expect(() => parseCommand({ ...WRITE, ...fields }, ID)).toThrow(text);
});

it('gives a command or a named error, whatever a message holds', () => {
  const names = ['device', 'characteristic', 'service', 'payload', 'encoding', 'decode', 'name'];
  const action = fc.constantFrom('read', 'write', 'subscribe', undefined);
  fc.assert(
    fc.property(action, fc.constantFrom(...names), fc.anything(), (action, name, value) => {
      try {
        expect(parseCommand({ ...WRITE, action, [name]: value }, ID).command.action).toBe(action);
      } catch (error: any) {
        expect(error.code).toBe('INVALID_COMMAND');
      }
    }),
  );
});
