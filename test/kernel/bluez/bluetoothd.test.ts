import { writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { runInGuest } from '../../support/kernel/guest';
import { shareBusPolicy } from './policy';

const IN_GUEST = {
  root: '/checkout/.cache/guest',
  cacheDir: '/tmp/vite',
  test: {
    cache: false,
    pool: 'threads',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 40_000, interval: 100 }, requireAssertions: true },
    reporters: ['verbose', ['json', { outputFile: '/tmp/report.json' }]],
  },
};

it('passes the radio contract, and hosts, pairs and recovers, on the real bluetoothd', async () => {
  shareBusPolicy();
  writeFileSync('.cache/guest/vitest.config.mjs', `export default ${JSON.stringify(IN_GUEST)};`);
  buildSync({
    entryPoints: ['test/kernel/bluez/in-guest.ts'],
    outfile: '.cache/guest/bluetoothd.test.mjs',
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  const recorded = await runInGuest('test/kernel/bluez/vitest-job.ts');
  const { tests, message } = recorded('results');
  const failed = tests.filter(({ status }) => status !== 'passed');
  expect([message, failed.map(({ title, failureMessages }) => `${title}: ${failureMessages}`)]).toEqual([
    '',
    [],
  ]);
  expect(tests.length).toBeGreaterThan(25);
});
