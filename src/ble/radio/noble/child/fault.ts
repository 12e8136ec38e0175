import type { Cause } from '../messages';

/** A reason why the controller cannot be used. The parent puts it into words. */
export class Fault extends Error {
  constructor(
    readonly reason: Cause,
    detail = '',
  ) {
    super(detail);
  }
}
