// The pack as a user gets it. These need the npm registry.
import { execFile } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { basename, delimiter, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import manifest from '../../package.json';
import { startAir } from '../support/bluetooth/air';
import { fixedSensorTag, TAG_READINGS } from '../support/bluetooth/fixed-sensortag';
import { startMosquitto, subscribe } from '../support/cloud/mosquitto';
import { onTab, type NodeRed } from '../support/node-red';
import { scratchFolder } from '../support/scratch';

export const SOON = { timeout: 60_000 };
const NOT_SOURCE = ['node_modules', 'dist', '.git', '.demo', '.cache', 'test-results'];

/** Without what `npm run` tells its children about this checkout. */
export const npmEnvironment = {
  ...Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => /^npm_(package|lifecycle|config_local)/.test(name))
      .map((name) => [name, undefined]),
  ),
  npm_config_prefer_offline: 'true',
  JOBS: 'max',
} as Record<string, string>;

export async function runWith(settings: object, cwd: string, command: string, ...args: string[]) {
  const env = { ...process.env, ...settings };
  return (await promisify(execFile)(command, args, { cwd, env, timeout: 500_000 })).stdout;
}

export const run = (cwd: string, command: string, ...args: string[]) =>
  runWith(npmEnvironment, cwd, command, ...args);

/** Installs a version of npm and any other packages. In `env`, their commands come first. */
export async function toolsWithNpm(major: number, ...others: string[]) {
  const folder = scratchFolder();
  // The palette runs the npm that Node-RED depends on, whichever is on the PATH.
  const npm = { npm: String(major) };
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies: npm, overrides: npm }));
  await run(folder, 'npm', 'install', '--no-audit', '--ignore-scripts', ...others);
  const modules = join(folder, 'node_modules');
  const env = { ...npmEnvironment, PATH: join(modules, '.bin') + delimiter + process.env.PATH };
  expect(await runWith(env, folder, 'npm', '--version')).toMatch(new RegExp(`^${major}\\.`));
  return { modules, env };
}

/** The doctor's findings by their topics. It exits with 1 where there is no adapter. */
export async function askDoctor(env: object, userDir: string, ...options: string[]) {
  const command = ['--no', '--', 'edge-gateway-doctor', '--json', '--user-dir', userDir, ...options];
  const printed = await runWith(env, userDir, 'npx', ...command).catch(({ stdout }) => stdout);
  return Object.fromEntries(JSON.parse(printed).map((finding) => [finding.topic, finding]));
}

/** Runs the command that ends `text` as a user would paste it, from another folder. The compiler is there already. */
export async function applyCure(env: object, text: string) {
  const [, command] = /(?:Run|restart Node-RED): (.*)/.exec(text)!;
  await runWith(env, '/', 'bash', '-ec', `sudo() { [ "$1 $2" = 'apt install' ]; }; ${command}`);
}

/** Of what is built already: other tests are running from it. */
export async function pack() {
  const [source, target] = [scratchFolder(), scratchFolder()];
  cpSync('.', source, { recursive: true, filter: (path) => path === 'dist' || !NOT_SOURCE.includes(path) });
  await run(source, 'npm', 'pkg', 'delete', 'scripts.prepare');
  const [{ filename, files, size }] = JSON.parse(
    await run(source, 'npm', 'pack', '--json', '--pack-destination', target),
  );
  return { path: join(target, filename), files: files.map(({ path }) => path) as string[], size };
}

/** A repository of the source as it stands, committed or not. */
export async function repository() {
  const folder = scratchFolder();
  cpSync('.', folder, { recursive: true, filter: (path) => !NOT_SOURCE.includes(path) });
  await run(folder, 'git', 'init', '-q');
  await run(folder, 'git', 'add', '.');
  await run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-qm',
    'Source',
  );
  return `git+file://${folder}`;
}

/** Node-RED's own install API, as the palette calls it. `fetch` would give up before a compile ends. */
export async function install(nodeRed: NodeRed, what: { tarball: Buffer; name: string } | { url: string }) {
  const form = new FormData();
  if ('tarball' in what) form.set('tarball', new Blob([what.tarball]), basename(what.name));
  const encoded =
    'url' in what ? Response.json({ module: manifest.name, url: what.url }) : new Response(form);
  const body = Buffer.from(await encoded.arrayBuffer());
  const headers = { 'content-type': encoded.headers.get('content-type')! };
  const answer = await new Promise((resolve, reject) =>
    request(`${nodeRed.url}/nodes`, { method: 'POST', headers }, (response) => resolve(json(response)))
      .on('error', reject)
      .end(body),
  );
  expect(answer).toMatchObject({ name: manifest.name, version: manifest.version });
}

export async function expectEveryNodeLoaded(nodeRed: NodeRed) {
  const { body } = await nodeRed.request('GET', `nodes/${manifest.name}`);
  const loaded = body.nodes.filter(({ err }) => !err).flatMap(({ types }) => types);
  const types = Object.keys(manifest['node-red'].nodes);
  expect(loaded.sort()).toEqual(types.sort());
  // A type's own code, and its routes, are loaded only when they are first needed.
  const trial = await nodeRed.request('POST', 'edge-frame/try', { hex: '410a', settings: {} });
  expect(trial.body.lines).not.toHaveLength(0);
  await nodeRed.deploy(onTab(types.map((type) => ({ id: type, type, source: 'simulated', wires: [] }))));
  expect(nodeRed.process.output()).not.toMatch(/could not be loaded|Unexpected/);
}

/** Discovers, approves, reads and publishes a SensorTag: through noble and bleno, or on the simulated radio. */
export async function expectMainJob(nodeRed: NodeRed, source: 'socket' | 'simulated', more: object[] = []) {
  const [air, broker] = await Promise.all([startAir(), startMosquitto()]);
  if (source === 'socket') await air.add(fixedSensorTag());
  const published = await subscribe(broker.url, 'edge/#');
  await nodeRed.deploy(
    onTab([
      { id: 'r', type: 'edge-radio', source, address: air.address },
      { id: 'a', type: 'edge-approvals' },
      { id: 'u', type: 'edge-uplink', url: broker.url },
      { id: 'scan', type: 'edge-ble-scan', radio: 'r', approvals: 'a', wires: [['gate'], []] },
      { id: 'gate', type: 'edge-gate', approvals: 'a', wires: [[], []] },
      { id: 'gatt', type: 'edge-gatt', radio: 'r', approvals: 'a', wires: [['out'], []] },
      { id: 'out', type: 'edge-cloud-out', uplink: 'u', wires: [] },
      ...more,
    ]),
  );
  const tag = async () => (await nodeRed.request('GET', 'edge/a/devices?q=CC2650')).body.devices?.[0];
  await expect.poll(tag, SOON).toBeDefined();
  const { id } = await tag();
  await nodeRed.request('PUT', `edge/a/devices/${id}`, { status: 'approved' });
  const reading = source === 'socket' ? TAG_READINGS : { temperature: expect.any(Number) };
  await expect
    .poll(() => published.map(({ json }) => json), SOON)
    .toContainEqual(expect.objectContaining({ deviceId: id, ...reading }));
  return published;
}
