import { isRecord } from '../model/body';

export const MAX_FIELDS = 256;
export const OUTPUTS = ['all', 'mean', 'min', 'max', 'last'] as const;

/** Every figure of a reading, or just one in the place of the reading. */
export type Output = (typeof OUTPUTS)[number];

/** One reading over a window. Once it has been a number, only numbers count. */
class Field {
  private count = 0;
  private last: unknown;
  private numbers: { min: number; max: number; sum: number } | undefined;

  add(value: unknown): void {
    if (typeof value === 'number') {
      if (!this.numbers) [this.numbers, this.count] = [{ min: value, max: value, sum: 0 }, 0];
      this.numbers.min = Math.min(this.numbers.min, value);
      this.numbers.max = Math.max(this.numbers.max, value);
      this.numbers.sum += value;
    } else if (this.numbers) return;
    this.count += 1;
    this.last = value;
  }

  as(output: Output): unknown {
    const { count, last, numbers } = this;
    if (!numbers) return output === 'all' ? { count, last } : last;
    const { min, max, sum } = numbers;
    // Rounding could put the mean of equal readings beside them.
    const figures = { count, min, max, mean: Math.min(Math.max(sum / count, min), max), last };
    return output === 'all' ? figures : figures[output];
  }
}

function isReading(value: unknown): boolean {
  return typeof value === 'number' ? Number.isFinite(value) : value !== undefined && value !== null;
}

/** The payloads of one device over a window, in memory that does not grow with their number. */
export class Summary {
  count = 0;
  private readonly fields = new Map<string, Field>();

  /** Tells whether there was room for all of its fields. */
  add(payload: unknown): boolean {
    let isWhole = true;
    this.count += 1;
    for (const [name, value] of Object.entries(isRecord(payload) ? payload : { value: payload })) {
      if (!isReading(value)) continue;
      let field = this.fields.get(name);
      if (!field && this.fields.size < MAX_FIELDS) this.fields.set(name, (field = new Field()));
      if (field) field.add(value);
      else isWhole = false;
    }
    return isWhole;
  }

  payload(output: Output): Record<string, unknown> {
    return Object.fromEntries([...this.fields].map(([name, field]) => [name, field.as(output)]));
  }
}
