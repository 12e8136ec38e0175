import { EdgeError, invalidSetting } from '../../base/errors';
import { quote } from '../../base/text';
import type { Fields } from '../../base/values';

const MAX_TOPIC_BYTES = 65_535;
// Mosquitto hangs up on more.
const MAX_LEVELS = 200;
// MQTT lets a broker hang up on control codes and non-characters, and it would do so at every retry.
const BARRED = /[+#\p{Cc}\p{Noncharacter_Code_Point}]/u;
const ESCAPED = /^\$|[/%+#\p{Cc}\p{Noncharacter_Code_Point}]/gu;
// Most text needs neither of those two slower patterns.
const PLAIN_TOPIC = /^[\w:./-]*$/;
const PLAIN_LEVEL = /^[\w:.-]*$/;
const PLACEHOLDER = /(\{\{\{[^{}]*\}\}\}|\{\{[^{}]*\}\})/;
const PATH = /^[\p{L}\p{N}_$-]+(\.[\p{L}\p{N}_$-]+)*$/u;

function faultOf(topic: string): string | undefined {
  if (topic === '') return 'is empty';
  if (!PLAIN_TOPIC.test(topic) && BARRED.test(topic))
    return 'holds a wildcard (+ or #) or a control character';
  if (topic.length < MAX_LEVELS) return undefined;
  if (Buffer.byteLength(topic) > MAX_TOPIC_BYTES) return `is longer than ${MAX_TOPIC_BYTES} bytes`;
  return topic.split('/').length > MAX_LEVELS ? `has more than ${MAX_LEVELS} levels` : undefined;
}

/** Throws for a topic that cannot be published to. */
export function checkTopic(topic: string): void {
  const fault = faultOf(topic);
  if (fault) throw new EdgeError('INVALID_TOPIC', `The topic ${quote(topic)} ${fault}. Use another topic.`);
}

/** Outside text as part of one topic level. Percent-encoding keeps different texts different. */
export function escapeLevel(text: string): string {
  return PLAIN_LEVEL.test(text) ? text : text.replace(ESCAPED, encodeURIComponent);
}

/** A device may lack these, but never its id. */
const NAMES = /^device\.(alias|label|name)$/;

function textAt(message: Fields, path: readonly string[]): string {
  let value: unknown = message;
  for (const step of path) value = typeof value === 'object' && value ? (value as Fields)[step] : undefined;
  if (typeof value === 'string' && value !== '') return value;
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint')
    return String(value);
  if (NAMES.test(path.join('.'))) return textAt(message, ['device', 'id']);
  const text = `The topic needs text or a number in msg.${path.join('.')}. Set that, or change the node's topic.`;
  throw new EdgeError('INVALID_TOPIC', text, `no msg.${path.join('.')}`);
}

/** `{{path}}` is a property of the message, kept within its level; `{{{path}}}` may span levels. */
export function compileTopic(template: string, gatewayId: string): (message: Fields) => string {
  const pieces = template.split(PLACEHOLDER);
  const sample = pieces.map((piece, index) => (index % 2 === 0 ? piece : 'x')).join('');
  const fault = /\{\{|\}\}/.test(sample) ? 'has {{ or }} without its partner' : faultOf(sample);
  if (fault) throw invalidSetting('topic', fault);

  const parts = pieces.map((piece, index): ((message: Fields) => string) => {
    if (index % 2 === 0) return () => piece;
    const name = piece.replace(/[{}]/g, '').trim();
    if (!PATH.test(name))
      throw invalidSetting('topic', 'must name a property between braces, such as {{device.id}}');
    const path = name.replace(/^msg\./, '').split('.');
    const read = name === 'gatewayId' ? () => gatewayId : (message: Fields) => textAt(message, path);
    return piece.startsWith('{{{') ? read : (message) => escapeLevel(read(message));
  });
  return (message) => parts.reduce((topic, part) => topic + part(message), '');
}
