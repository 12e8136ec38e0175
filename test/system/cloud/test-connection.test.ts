import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startMosquitto, subscribe } from '../../support/cloud/mosquitto';
import { onTab, startNodeRed } from '../../support/node-red';
import { scratchFolder } from '../../support/scratch';

it('tests a login as typed or as saved, and leaves the running uplink connected', async () => {
  const passwords = join(scratchFolder(), 'passwords');
  execFileSync('mosquitto_passwd', ['-b', '-c', passwords, 'ada', 'secret']);
  const { url } = await startMosquitto(`password_file ${passwords}`);
  const statuses = await subscribe(url, 'status');
  const red = await startNodeRed({
    flow: onTab([{ id: 'up', type: 'edge-uplink', url, statusTopic: 'status' }]),
    credentials: { up: { username: 'ada', password: 'secret' } },
  });
  await expect.poll(() => statuses).toHaveLength(1);
  const test = (settings: object, headers = {}) =>
    red.request('POST', 'edge-uplink/test', { url, username: 'ada', ...settings }, headers);

  for (const [settings, ok, text] of [
    [{ password: 'secret', protocolVersion: '5' }, true, 'lets this gateway in'],
    [{ id: 'up', password: '__PWRD__' }, true, 'lets this gateway in'],
    [{ id: 'up', password: 'guess' }, false, 'refused the login'],
    [{ password: '${PASSWORD}' }, false, 'Environment variables'],
    [{ tls: 'new' }, false, 'once they are deployed'],
    [{ url: 'http://ada:secret@127.0.0.1' }, false, 'The address must start with mqtt://'],
    [{ url: 7 }, false, 'must be text'],
  ] as const) {
    const { body } = await test(settings);
    expect(body).toEqual({ ok, text: expect.stringContaining(text) });
    expect(body.text).not.toMatch(/secret|guess|on disk|Open the uplink/);
  }
  expect((await test({}, { origin: 'http://other.example' })).status).toBe(403);
  expect((await test({}, { 'content-type': 'text/plain' })).status).toBe(415);
  expect(statuses.map(({ text }) => text)).toEqual(['online']);
});
