import { expect } from 'vitest';
import { EdgeError } from '../../../../src/base/errors';
import { compileStruct } from '../../../../src/codec/struct/struct';
import { hex } from '../../../support/hex';

export function expectBothWays(schema: unknown, bytes: string, value: object, context?: object) {
  const struct = compileStruct(schema);
  expect(struct.decode(hex(bytes), context)).toStrictEqual(value);
  expect(struct.encode(value, context).toString('hex')).toBe(bytes.replaceAll(' ', ''));
}

/** The code and text of the EdgeError that `action` throws. */
export function failure(action: () => unknown): string {
  try {
    action();
  } catch (error) {
    if (error instanceof EdgeError) return `${error.code} ${error.message}`;
    throw error;
  }
  return 'no failure';
}
