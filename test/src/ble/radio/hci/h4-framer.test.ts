import fc from 'fast-check';
import { expect, it } from 'vitest';
import { H4Framer } from '../../../../../src/ble/radio/hci/h4-framer';

const packets = ['01030c00', '040e0401030c00', '0240000300aabbcc', '0340000111', '054000010022'].map((hex) =>
  Buffer.from(hex, 'hex'),
);

it('finds the same packets wherever the stream is cut', () => {
  const stream = Buffer.concat(packets);
  fc.assert(
    fc.property(fc.array(fc.nat(stream.length)), (cuts) => {
      const framer = new H4Framer();
      const edges = [0, ...cuts.sort((a, b) => a - b)];
      expect(edges.flatMap((at, i) => framer.push(stream.subarray(at, edges[i + 1])))).toEqual(packets);
    }),
  );
});

it('refuses a stream that is not H4', () => {
  expect(() => new H4Framer().push(Buffer.from('HTTP/1.1 400'))).toThrow('does not speak HCI');
});
