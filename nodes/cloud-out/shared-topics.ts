import { BoundedMap } from '../../src/base/bounded-map';
import { quote } from '../../src/base/text';

const MOST_TOPICS = 10_000;

/** For a topic that tells devices apart by name alone: warns once of each that two devices turn out to share. */
export function watchSharedTopics(
  template: string,
  warn: (text: string) => void,
): ((topic: string, deviceId: string) => void) | undefined {
  if (!/device\.(alias|label|name)\s*\}/.test(template) || /device\.id\s*\}/.test(template)) return undefined;
  /** `null` once it has been warned of. */
  const owners = new BoundedMap<string, string | null>(MOST_TOPICS);
  return (topic, deviceId) => {
    const owner = owners.get(topic);
    if (owner === deviceId || owner === null) return;
    owners.set(topic, owner === undefined ? deviceId : null);
    if (owner === undefined) return;
    warn(
      `The devices ${quote(owner)} and ${quote(deviceId)} have the same alias or name, so their readings mix on the topic ${quote(topic)}. Give each an alias of its own.`,
    );
  };
}
