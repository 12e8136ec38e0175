import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { beacon, decode, MAC_REVERSED, service } from '../frames';

const VALUES = { temperature: -10, humidity: 40, battery: 78 };

checkSamples(
  samplesOf('jaalee', [
    ['JHT', [beacon('ebefd08370a247c89837e7b5634df525', '3333 6666 cb', 78)], VALUES],
    ['JHT', [service(0xf525, 78, MAC_REVERSED, '3333 6666')], VALUES],
  ]),
);

it('reads the service data with one byte more', () => {
  expect(decode(service(0xf51c, 78, MAC_REVERSED, '00 3333 6666'))?.payload).toEqual(VALUES);
});
