// Azure carries a message's properties in its topic, much as a URL carries a query.
import type { Stored } from '../model/message';
import { invalidProperties, type Properties } from '../model/properties';

// Without these a hub cannot route on the body, and stores it as base64.
const CONTENT_PROPERTIES = {
  bytes: {},
  text: { '$.ct': 'text/plain', '$.ce': 'utf-8' },
  json: { '$.ct': 'application/json', '$.ce': 'utf-8' },
} as const;

/** Throws for a name that would pose as one of the hub's own. */
export function checkProperties(properties: Properties = {}): void {
  if (Object.keys(properties).some((name) => name.startsWith('$')))
    throw invalidProperties('has a name that starts with $, which IoT Hub keeps for itself');
}

/** In the order of the official client, which also sends `dt-subject` as the Plug and Play component. */
export function encodeBag({ id, content, time, notes }: Stored): string {
  const system = { '$.mid': id, ...CONTENT_PROPERTIES[content] };
  const own = { 'iothub-creation-time-utc': new Date(time).toISOString(), ...notes?.properties };
  return [...Object.entries(system), ...Object.entries(own)]
    .map(([name, value]) => [name === 'dt-subject' ? '$.sub' : name, value].map(encodeURIComponent).join('='))
    .join('&');
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A name without `=` has the value `null`. */
export function decodeBag(bag: string): Map<string, string | null> {
  const pairs = bag.replace(/^\?/, '').split('&').filter(Boolean);
  return new Map(
    pairs.map((pair) => {
      const at = pair.indexOf('=');
      return at < 0 ? [decode(pair), null] : [decode(pair.slice(0, at)), decode(pair.slice(at + 1))];
    }),
  );
}
