import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkTopic, compileTopic } from '../../../../src/cloud/model/topic';

describe('a topic template', () => {
  it.each([
    ['edge/{{device.id}}', { device: { id: 'a4:c1:38:00:00:01' } }, 'edge/a4:c1:38:00:00:01'],
    ['{{ msg.a }}-{{b.0}}/{{gatewayId}}', { a: 0, b: ['Küche 1'] }, '0-Küche 1/gw%2F1'],
    ['{{a}}', { a: '$SYS/+/#\0%' }, '%24SYS%2F%2B%2F%23%00%25'],
    ['site/{{{topic}}}', { topic: 'a/b' }, 'site/a/b'],
    ['plain', {}, 'plain'],
  ])('fills %s', (template, message, topic) => {
    expect(compileTopic(template, 'gw/1')(message)).toBe(topic);
  });

  it('keeps any text within its level, and loses none of it', () => {
    const unit = fc.oneof(
      fc.constantFrom(...'/+#$%\0\n\u0085\uffff'),
      fc.string({ unit: 'binary', maxLength: 1 }),
    );
    fc.assert(
      fc.property(fc.string({ unit }), (text) => {
        fc.pre(text !== '');
        const topic = compileTopic('{{id}}/x', 'gw')({ id: text });
        checkTopic(topic);
        expect(topic.startsWith('$')).toBe(false);
        expect(topic.split('/').map(decodeURIComponent)).toEqual([text, 'x']);
      }),
    );
  });

  it.each([undefined, null, '', {}, () => 1])('names the property when it holds %o', (id) => {
    expect(() => compileTopic('{{device.id}}', 'gw')({ device: { id } })).toThrow('msg.device.id');
  });

  it.each(['a/+', '#', 'a/{{b', 'a/{{}}', '{{a b}}', 'a\n'])('refuses the template %j', (template) => {
    expect(() => compileTopic(template, 'gw')).toThrow('Invalid setting: topic');
  });
});

it('refuses the topics on which a broker would hang up', () => {
  for (const topic of ['', 'a+', 'a/#', 'a\0', 'é'.repeat(32_768), 'a/'.repeat(200)]) {
    expect(() => checkTopic(topic)).toThrow(expect.objectContaining({ code: 'INVALID_TOPIC' }));
  }
});
