import { expect, it, onTestFinished } from 'vitest';
import { launch } from '../support/process';
import { freePort, scratchFolder } from '../support/scratch';

// Without its set-up step, which would rebuild dist/ under the other tests.
function npmStart(env: Record<string, string>, ...args: string[]) {
  const demo = launch('npm', ['start', '--ignore-scripts', '--', ...args], {
    env: { ...process.env, DEMO_DIR: scratchFolder(), ...env },
  });
  onTestFinished(() => demo.stop());
  return demo;
}

it('prints its address, and then the readings of the devices approved there', async () => {
  const port = await freePort();
  const demo = npmStart({ PORT: String(port) });
  await demo.printed(new RegExp(`Open http://127.0.0.1:${port}/`));

  const api = `http://127.0.0.1:${port}/edge/discovery-approvals/devices`;
  const pending = async () => (await (await fetch(`${api}?status=pending`)).json()).devices ?? [];
  const isTag = ({ id }) => id.startsWith('54:6c:0e');
  await expect.poll(async () => (await pending()).some(isTag)).toBe(true);
  const { id } = (await pending()).find(isTag);
  expect(demo.output()).not.toContain(`edge/${id}`);

  const headers = { 'content-type': 'application/json' };
  await fetch(`${api}/${id}`, { method: 'PUT', headers, body: '{"status":"approved"}' });
  await demo.printed(new RegExp(`\\[broker\\] edge/${id} .*"temperature":\\d`));

  await demo.stop();
  await expect.poll(() => fetch(api).catch(() => 'stopped')).toBe('stopped');
});

it.each([
  [{ PORT: 'eighty' }, [], /PORT is "eighty"/],
  [{}, ['--radio', 'absent.btsnoop'], /There is no file .*absent.btsnoop/],
])('explains the mistake in %j %j', async (env, args, text) => {
  const demo = npmStart(env, ...args);
  expect(await demo.exit).toEqual([1, null]);
  await demo.printed(text);
});
