// The state of one decoding or encoding, and the errors that say where it stopped.
import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import { LIMITS } from './schema';

export type Fields = Record<string, unknown>;

export interface Codec {
  /** Gives undefined for a value that is to be left out. */
  read(reader: Reader): unknown;
  /** Returns the value as `read` would give it, for later fields to refer to. */
  write(writer: Writer, value: unknown): unknown;
}

export const plural = (count: number, unit: string): string => `${count} ${unit}${count === 1 ? '' : 's'}`;

export abstract class Cursor {
  at = 0;
  /** The object being filled at each depth, and the place in each enclosing list. */
  readonly scopes: Fields[] = [];
  readonly indexes: number[] = [];
  private values = 0;
  private steps = 0;

  constructor(readonly context: unknown) {}

  protected abstract readonly verb: string;
  protected abstract readonly cure: string;

  /** `path` has `[]` for each enclosing list. */
  fault(code: string, path: string, problem: string, at = this.at): EdgeError {
    const where = path === '' ? 'the message' : `field ${quote(this.locate(path), 200)}`;
    return new EdgeError(code, `Cannot ${this.verb} ${where} at byte ${at}: ${problem}. ${this.cure}`);
  }

  invalid(path: string, problem: string, at = this.at): EdgeError {
    return this.fault('INVALID_VALUE', path, problem, at);
  }

  locate(path: string): string {
    let depth = 0;
    return path.replaceAll('[]', () => `[${this.indexes[depth++] ?? ''}]`);
  }

  spendValues(path: string, count: number): void {
    this.values += count;
    if (this.values > LIMITS.values)
      throw this.fault('TOO_LARGE', path, `a message may hold ${LIMITS.values} values`);
  }

  spendSteps(path: string, count: number, at: number): void {
    this.steps += count;
    if (this.steps > LIMITS.patternSteps)
      throw this.fault('TOO_LARGE', path, 'there is too much text to check against its pattern', at);
  }
}

export class Reader extends Cursor {
  protected readonly verb = 'decode';
  protected readonly cure = 'Check that the schema describes these bytes.';
  /** Where the innermost sized field ends. */
  end: number;

  constructor(
    readonly bytes: Buffer,
    context: unknown,
  ) {
    super(context);
    this.end = bytes.length;
  }

  /** Steps over `count` bytes, and returns where they start. */
  take(path: string, count: number): number {
    const { at } = this;
    if (count > this.end - at)
      throw this.fault('TOO_SHORT', path, `it needs ${plural(count, 'byte')} and finds ${this.end - at}`);
    this.at = at + count;
    return at;
  }
}

/** The place of a size that was left out, to be filled by the field that it measures. */
export class Blank {
  value: number | undefined;

  constructor(
    readonly path: string,
    public at: number,
    readonly fill: (size: number, at: number) => void,
  ) {}
}

export class Writer extends Cursor {
  protected readonly verb = 'encode';
  protected readonly cure = 'Correct the value or the schema.';
  bytes = Buffer.alloc(64);
  readonly blanks: Blank[] = [];

  /** Adds `count` zero bytes, and returns where they start. It may replace `bytes`. */
  reserve(path: string, count: number): number {
    const { at } = this;
    if (at + count > LIMITS.encodedBytes)
      throw this.fault('TOO_LARGE', path, `a message may have ${LIMITS.encodedBytes} bytes`);
    if (at + count > this.bytes.length) {
      const larger = Buffer.alloc(Math.max(at + count, this.bytes.length * 2));
      this.bytes.copy(larger);
      this.bytes = larger;
    }
    this.at = at + count;
    return at;
  }

  /** Moves everything from `at` on by `count` bytes. */
  makeRoom(path: string, at: number, count: number): void {
    const end = this.reserve(path, count);
    this.bytes.copyWithin(at + count, at, end);
    for (let index = this.blanks.length - 1; index >= 0; index--) {
      const blank = this.blanks[index];
      if (!blank || blank.at < at) break;
      blank.at += count;
    }
  }

  expected(path: string, kind: string, value: unknown): EdgeError {
    if (value === undefined) return this.fault('MISSING_VALUE', path, `it is missing, and must be ${kind}`);
    return this.invalid(path, `it must be ${kind}, not ${describe(value)}`);
  }
}

export function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value, 40);
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
    return String(value);
  if (value === null || value === undefined) return 'nothing';
  if (value instanceof Uint8Array) return 'a Buffer';
  return Array.isArray(value) ? 'a list' : 'an object';
}

/** Never what an object inherits, such as `constructor`. */
export function own(object: unknown, key: string | number): unknown {
  return typeof object === 'object' && object !== null && Object.hasOwn(object, key)
    ? (object as Fields)[key]
    : undefined;
}
