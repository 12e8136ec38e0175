/** A number, or decimal text as MQTT and forms deliver it, if it lies in the range. */
export function numberWithin(value: unknown, min: number, max: number): number | undefined {
  const number = typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value.trim()) ? Number(value) : value;
  return typeof number === 'number' && number >= min && number <= max ? number : undefined;
}
