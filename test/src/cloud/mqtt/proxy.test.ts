import { afterEach, expect, it, vi } from 'vitest';
import { proxyFor } from '../../../../src/cloud/mqtt/proxy';

afterEach(() => void vi.unstubAllEnvs());

it.each([
  ['', undefined],
  ['http://127.0.0.1:3128', '127.0.0.1:3128'],
])('passes over a SOCKS proxy in all_proxy, with https_proxy %j', async (https, label) => {
  for (const name of Object.keys(process.env)) if (/proxy$/i.test(name)) vi.stubEnv(name, '');
  vi.stubEnv('all_proxy', 'socks5://127.0.0.1:1080');
  vi.stubEnv('https_proxy', https);
  expect((await proxyFor({ protocol: 'wss', hostname: 'broker.test', port: 443 }))?.label).toBe(label);
});
