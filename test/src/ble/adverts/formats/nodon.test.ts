import { checkSamples, samplesOf } from '../format-checks';
import { be, service, zeros } from '../frames';

const niu = (action: number) => [service(0, zeros(10), be(4), 78, be(700), action)];

checkSamples(
  samplesOf('nodon', [
    ['NIU', niu(1), { button: 'press', battery: 78 }],
    ['NIU', niu(3), { button: 'long_press', battery: 78 }],
  ]),
);
