// One Chromium for a whole run of the browser tests, since a start takes longer than most tests.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** The environment variable that holds its address. */
export const SHARED_CHROMIUM = 'EDGE_TEST_CHROMIUM';

function findChromium() {
  const candidates = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? candidates.find((file) => existsSync(file));
  if (!found) throw new Error('Chromium was not found. Install it, or set CHROMIUM to its path.');
  return found;
}

export const launchOptions = () => ({
  executablePath: findChromium(),
  args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
});

/** Vitest's global set-up. Each test connects and has a context of its own. */
export async function setup() {
  const server = await chromium.launchServer({ ...launchOptions(), host: '127.0.0.1' });
  process.env[SHARED_CHROMIUM] = server.wsEndpoint();
  return () => server.close();
}
