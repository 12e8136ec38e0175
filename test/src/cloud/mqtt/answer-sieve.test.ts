import fc from 'fast-check';
import { generate, parser } from 'mqtt-packet';
import { expect, it } from 'vitest';
import { AnswerSieve } from '../../../../src/cloud/mqtt/answer-sieve';

const answer = fc.record({
  cmd: fc.constant('puback'),
  messageId: fc.integer({ min: 1, max: 65_535 }),
  reasonCode: fc.constantFrom(0, 16, 135),
});
// Its body looks like answers.
const publish = fc
  .nat(5000)
  .map((count) => ({ cmd: 'publish', topic: 't', payload: Buffer.from('40020002'.repeat(count), 'hex') }));
const packets = fc.array(fc.oneof(answer, answer, publish, fc.constant({ cmd: 'pingresp' })), {
  maxLength: 20,
});
const isOurs = (id: number) => id % 2 === 0;

it.each([4, 5])(
  'loses and invents nothing, however a stream of MQTT version %i is cut',
  (protocolVersion) => {
    const brief = (packet) =>
      `${packet.cmd} ${packet.messageId} ${protocolVersion === 5 && (packet.reasonCode ?? 0)} ${packet.payload?.length}`;
    let taken = 0;
    fc.assert(
      fc.property(
        packets,
        fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.nat(9000)), { maxLength: 30 }),
        (sent: any[], sizes) => {
          const got: string[] = [];
          const rest = parser({ protocolVersion }).on('packet', (packet) => got.push(brief(packet)));
          const sieve = new AnswerSieve((messageId, reasonCode) => {
            if (isOurs(messageId))
              taken += Math.sign(got.push(brief({ cmd: 'puback', messageId, reasonCode })));
            return isOurs(messageId);
          });
          let stream = Buffer.concat(sent.map((packet) => generate(packet, { protocolVersion })));
          for (const size of [...sizes, stream.length]) {
            rest.parse(sieve.sift(stream.subarray(0, size)));
            stream = stream.subarray(size);
          }
          expect(got.sort()).toEqual(sent.map(brief).sort());
        },
      ),
    );
    expect(taken).toBeGreaterThan(20);
  },
);
