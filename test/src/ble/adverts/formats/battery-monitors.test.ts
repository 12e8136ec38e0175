import { checkSamples, samplesOf } from '../format-checks';
import { beacon } from '../frames';

checkSamples(
  samplesOf('batterymonitor', [
    ['BM2', [beacon('655f83caae16a10a702e31f30d58dd82', '01020304', 78)], { battery: 78 }],
    ['BM6', [beacon('3ba29cd9a42c894856badaf2606ef777', 1, 78, '0000 cd')], { battery: 78 }],
  ]),
);
