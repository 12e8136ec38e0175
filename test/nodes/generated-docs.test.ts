import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { REGIONS } from '../../scripts/docs';
import { regenerated } from '../../scripts/docs/regions';

it('has the generated parts of the manual up to date', () => {
  const stale = REGIONS.filter((region) => regenerated(region) !== readFileSync(region.page, 'utf8'));
  expect(
    stale.map(({ page, name }) => `${page}: ${name}`),
    'run npm run docs',
  ).toEqual([]);
});
