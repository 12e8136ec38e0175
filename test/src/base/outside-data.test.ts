import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fromJson, isShallow, toJson } from '../../../src/base/json';
import { fromTypedHex, toTypedHex } from '../../../src/base/typed-hex';
import { isObject, toNumber, withoutBlanks } from '../../../src/base/values';
import { fitsWildcard } from '../../../src/base/wildcard';

it('takes neither a list nor bytes for an object', () => {
  const values = [{}, Object.create(null), [], Buffer.of(1), Uint16Array.of(1), null, 'a'];
  expect(values.map(isObject)).toEqual([true, true, false, false, false, false, false]);
});

it('drops blank fields, but neither zero nor false', () => {
  expect(withoutBlanks({ a: '', b: null, c: undefined, d: 0, e: false })).toEqual({ d: 0, e: false });
});

it('reads a number from text, but never makes a zero of what is blank', () => {
  expect([' 1.5 ', 'x', ' ', null, true].map(toNumber)).toEqual([1.5, NaN, ' ', null, true]);
});

it('gives undefined for what is not JSON, in both directions', () => {
  expect(['null', '{', ''].map(fromJson)).toEqual([null, undefined, undefined]);
  expect([null, 1n, () => 0].map(toJson)).toEqual(['null', undefined, undefined]);
});

it('takes typed hex only in whole bytes', () => {
  const typed = ['0x01, 0xFF', '01ff', '01:ff', '1 f', '0g'].map(fromTypedHex);
  expect(typed.map((bytes) => bytes && toTypedHex(bytes))).toEqual([
    '01 ff',
    '01 ff',
    '01 ff',
    undefined,
    undefined,
  ]);
});

it('counts lists and objects as levels', () => {
  expect([2, 1].map((depth) => isShallow({ a: [1] }, depth))).toEqual([true, false]);
});

it('matches wildcards as a regular expression would', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'b', '*', '?'), maxLength: 7 });
  fc.assert(
    fc.property(text, text, fc.constantFrom('?' as const, undefined), (pattern, name, anyOne) => {
      const source = pattern.replaceAll('?', anyOne ? '.' : '\\?').replaceAll('*', '.*');
      expect(fitsWildcard(pattern, name, anyOne)).toBe(new RegExp(`^${source}$`).test(name));
    }),
    { numRuns: 2000 },
  );
});
