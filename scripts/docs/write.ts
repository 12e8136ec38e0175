// `npm run docs`: brings the generated parts of the manual up to date.
import { writeFileSync } from 'node:fs';
import { REGIONS } from './index';
import { regenerated } from './regions';

for (const region of REGIONS) writeFileSync(region.page, regenerated(region));
