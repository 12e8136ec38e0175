/** The setting `payloadTypes`, from an object, its JSON, or lines of `type = message`. Null if it is none of these. */
export function parsePayloadTypes(given: unknown): Record<string, string> | null {
  if (typeof given === 'string' && !given.trim().startsWith('{')) {
    const lines = given.split('\n').filter((line) => line.trim() !== '');
    const pairs = lines.map((line) => line.split('=').map((part) => part.trim()));
    const wellFormed = pairs.every((pair) => pair.length === 2 && !pair.includes(''));
    return wellFormed ? (Object.fromEntries(pairs) as Record<string, string>) : null;
  }
  try {
    const map: unknown = typeof given === 'string' ? JSON.parse(given) : given;
    if (typeof map !== 'object' || map === null || Array.isArray(map)) return null;
    return Object.values(map).every((name) => typeof name === 'string')
      ? (map as Record<string, string>)
      : null;
  } catch {
    return null;
  }
}
