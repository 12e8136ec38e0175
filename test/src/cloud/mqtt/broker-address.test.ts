import { expect, it } from 'vitest';
import { parseBrokerAddress } from '../../../../src/cloud/mqtt/broker-address';

it.each([
  [' broker.test ', 'mqtt://broker.test:1883', { hostname: 'broker.test', port: 1883 }],
  ['broker.test:1884', 'mqtt://broker.test:1884', { protocol: 'mqtt' }],
  ['SSL://[::1]', 'mqtts://[::1]:8883', { hostname: '::1' }],
  ['mqtt://me:p%40ss@broker.test', 'mqtt://broker.test:1883', { username: 'me', password: 'p@ss' }],
  ['wss://broker.test/mqtt?token=secret', 'wss://broker.test:443', { path: '/mqtt?token=secret' }],
])('reads %s', (url, label, options) => {
  expect(parseBrokerAddress(url)).toMatchObject({ label, options });
});

it('never connects in the clear when TLS settings are given', () => {
  expect(parseBrokerAddress('mqtt://b.test', { ca: 'x' }).options).toMatchObject({
    protocol: 'mqtts',
    ca: 'x',
  });
  expect(parseBrokerAddress('ws://b.test', { ca: 'x' }).options).toMatchObject({
    protocol: 'wss',
    wsOptions: { ca: 'x' },
  });
});

it.each([
  undefined,
  ' ',
  '${BROKER}',
  'mqtt://',
  'mqtt://b.test:0',
  'http://me:secret@b.test',
  'mqtt://me:secret@b.test:99999',
  'mqtt://secret:1/x@b.test',
])('refuses %j without repeating it', (url) => {
  expect(() => parseBrokerAddress(url)).toThrow(/^Invalid setting: url (?!.*secret)/);
});
