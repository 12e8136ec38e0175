import { expect, it } from 'vitest';
import { parseConnectionString } from '../../../../src/cloud/azure/connection-string';

it('reads a string pasted with quotes, spaces and other letter case', () => {
  expect(
    parseConnectionString(' "hostname=h.invalid; DeviceId=a=b ;SharedAccessKey=c2VjcmV0IQ==;"\n'),
  ).toEqual({
    hub: 'h.invalid',
    endpoint: 'h.invalid',
    deviceId: 'a=b',
    key: Buffer.from('secret!'),
  });
});

it.each([
  [undefined, 'is missing'],
  ['${HUB}', 'environment variable'],
  ['c2VjcmV0', 'no usable HostName'],
  ['HostName=h.invalid;SharedAccessKeyName=iothubowner;SharedAccessKey=c2VjcmV0', "may be the hub's"],
  ['HostName=h.invalid;DeviceId=a/#;SharedAccessKey=c2VjcmV0', 'id that MQTT cannot carry'],
  ['HostName=h.invalid;DeviceId=a;SharedAccessKey=c2VjcmV0I', 'no whole SharedAccessKey'],
])('says what is wrong with %j, without the key', (text, fault) => {
  expect(() => parseConnectionString(text)).toThrow(fault);
  expect(() => parseConnectionString(text)).toThrow(/^(?!.*c2VjcmV0)/);
});
