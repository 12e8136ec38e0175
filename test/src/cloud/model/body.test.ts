import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { envelopeFor, payloadBody, timeOf } from '../../../../src/cloud/model/body';

const envelopeBody = (message, gatewayId, time) => envelopeFor(gatewayId)(message, time);

const envelope = (message) => JSON.parse(envelopeBody(message, 'gw', 0).body as string);
const stamp = { deviceId: 'd', gatewayId: 'gw', timestamp: '1970-01-01T00:00:00.000Z' };
const device = { id: 'd' };

describe('the envelope', () => {
  it('spreads an object, also one from a Function node, which cannot pose as another device', () => {
    const payload = runInNewContext('({ a: 1, deviceId: "x", gatewayId: "x", timestamp: "x" })');
    expect(envelope({ device, payload })).toEqual({ a: 1, ...stamp });
  });

  it.each([
    [0],
    ['text'],
    [false],
    [null],
    [[1, 2]],
    [Buffer.from([1])],
    [new Date(0)],
    [{ toJSON: () => 1 }],
  ])('puts %o under value', (payload) => {
    expect(envelope({ device, payload })).toEqual({ value: JSON.parse(JSON.stringify(payload)), ...stamp });
  });

  it("takes the payload's device id, or null, where the message names no device", () => {
    expect(envelope({ payload: { deviceId: 'own' } }).deviceId).toBe('own');
    expect(envelope({ payload: 1 }).deviceId).toBeNull();
  });
});

it.each([
  ['é', 'é', 'text'],
  [1.5, '1.5', 'json'],
  [{ a: [1] }, '{"a":[1]}', 'json'],
  [null, '', 'bytes'],
  [new Uint8Array([1, 2, 3]).subarray(1), Buffer.from([2, 3]), 'bytes'],
])('sends the payload %o alone', (payload, body, content) => {
  expect(payloadBody({ payload })).toEqual({ body, content });
});

it('refuses a payload that has no JSON form', () => {
  const circle: any = {};
  circle.self = circle;
  const invalid = expect.objectContaining({ code: 'INVALID_PAYLOAD' });
  for (const payload of [circle, 1n, () => 1, Symbol(), new Map([[1, 2]])]) {
    expect(() => payloadBody({ payload })).toThrow(invalid);
    expect(() => envelope({ payload })).toThrow(invalid);
  }
  expect(() => payloadBody({})).toThrow(invalid);
});

it('reads a timestamp only if it is a time', () => {
  const times = [5, new Date(5), '1970-01-01T00:00:00.005Z', 0, NaN, 1e20, '12', null, undefined];
  expect(times.map((timestamp) => timeOf({ timestamp }))).toEqual([5, 5, 5, 0, ...Array(5)]);
});

it('writes the envelope as JSON.stringify would, whatever the payload', () => {
  const name = fc.oneof(fc.string(), fc.constantFrom('deviceId', 'gatewayId', 'timestamp'));
  const payload = fc.dictionary(name, fc.option(fc.jsonValue(), { nil: undefined }));
  fc.assert(
    fc.property(payload, fc.string({ unit: 'binary' }), fc.string(), (payload, id, gatewayId) => {
      const whole = { ...payload, deviceId: id, gatewayId, timestamp: '1970-01-01T00:00:00.005Z' };
      expect(envelopeBody({ payload, device: { id } }, gatewayId, 5).body).toBe(JSON.stringify(whole));
    }),
  );
});

it('gives each envelope its own time', () => {
  const envelope = envelopeFor('gw');
  const times = [5, 5, 6, 5].map((time) => Date.parse(JSON.parse(String(envelope({}, time).body)).timestamp));
  expect(times).toEqual([5, 5, 6, 5]);
});
