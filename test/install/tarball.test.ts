import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { startNodeRed } from '../support/node-red';
import { scratchFolder } from '../support/scratch';
import { expectEveryNodeLoaded, expectMainJob, install, npmEnvironment, pack, run, SOON } from './installing';

it('holds only what runs, and the manual', async () => {
  const { files, size } = await pack();
  const wanted =
    /^(package\.json|README\.md|LICENSE|dist\/.+\.(js|html|svg)|docs\/(internals\/)?[\w-]+\.(md|yaml)|examples\/[\w-]+\.json)$/;
  expect(files.filter((file) => !wanted.test(file))).toEqual([]);
  expect(files).toContain('dist/src/doctor/command.js');
  expect(size).toBeLessThan(2 ** 20);
});

it('installs into Node-RED 5 on Node.js 24', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{}');
  await run(folder, 'npm', 'install', '--no-audit', 'node@24', 'node-red@5');
  const runtime = {
    node: join(folder, 'node_modules/node/bin/node'),
    red: join(folder, 'node_modules/node-red/red.js'),
  };
  // The package `node` brings no headers to compile against, and a controller on a socket needs no native code.
  const env = {
    ...npmEnvironment,
    PATH: dirname(runtime.node) + delimiter + process.env.PATH,
    npm_config_ignore_scripts: 'true',
  };
  const [{ path }, nodeRed] = await Promise.all([
    pack(),
    startNodeRed({ flow: [], pack: null, runtime, env }),
  ]);
  expect(nodeRed.process.output()).toMatch(/Node-RED version: v5\.[^]*Node\.js +version: v24\./);
  await install(nodeRed, { tarball: readFileSync(path), name: path });
  await expectEveryNodeLoaded(nodeRed);
  await expectMainJob(nodeRed, 'socket');
});

it('installs into Node-RED 4.1 with its native parts, and brings the doctor', async () => {
  const [{ path }, nodeRed] = await Promise.all([
    pack(),
    startNodeRed({ flow: [], pack: null, env: npmEnvironment }),
  ]);
  await install(nodeRed, { tarball: readFileSync(path), name: path });
  await expectEveryNodeLoaded(nodeRed);
  await expectMainJob(nodeRed, 'socket');
  // It exits with 1 where there is no adapter.
  const printed = await run(nodeRed.userDir, 'npx', '--no', '--', 'edge-gateway-doctor').catch(
    ({ stdout }) => stdout,
  );
  for (const name of ['noble', 'bleno', 'koffi', 'onoff', 'classic-level'])
    expect(printed).toMatch(new RegExp(`^ok +${name} +It loads`, 'm'));
});

it('works without its optional packages', async () => {
  const [{ path }, nodeRed] = await Promise.all([pack(), startNodeRed({ flow: [], pack: null })]);
  await nodeRed.stop();
  await run(nodeRed.userDir, 'npm', 'install', '--no-audit', '--omit=optional', '--engine-strict', path);
  for (const name of ['@abandonware/noble', '@abandonware/bleno', 'koffi', 'onoff'])
    expect(existsSync(join(nodeRed.userDir, 'node_modules', name)), name).toBe(false);
  await nodeRed.start();
  await expectEveryNodeLoaded(nodeRed);

  const recordFile = join(nodeRed.userDir, 'air.btsnoop');
  const to = (topic: string) => ({
    id: topic,
    type: 'edge-cloud-out',
    uplink: 'u',
    topic: `edge/${topic}`,
    wires: [],
  });
  const published = await expectMainJob(nodeRed, 'simulated', [
    { id: 'recorded', type: 'edge-radio', source: 'simulated', recordFile },
    { id: 'record', type: 'edge-ble-scan', radio: 'recorded', wires: [['heard'], []] },
    { id: 'real', type: 'edge-radio', source: 'hci' },
    { id: 'fail', type: 'edge-ble-scan', radio: 'real', wires: [[], []] },
    {
      id: 'bytes',
      type: 'inject',
      once: true,
      props: [{ p: 'payload' }],
      payloadType: 'bin',
      payload: '[104,105,10]',
      wires: [['lines']],
    },
    { id: 'lines', type: 'edge-frame', format: 'lines', output: 'string', wires: [['line']] },
    to('line'),
    to('heard'),
  ]);
  const on = (all, topic: string) =>
    all.filter((message) => message.topic === `edge/${topic}`).map(({ json }) => json);
  await expect.poll(() => on(published, 'line'), SOON).toMatchObject([{ value: 'hi' }]);
  await expect
    .poll(() => on(published, 'heard'), SOON)
    .toContainEqual(expect.objectContaining({ humidity: expect.any(Number) }));
  await nodeRed.process.printed(/noble is not installed\. Run: /);

  const again = await expectMainJob(nodeRed, 'simulated', [
    { id: 'capture', type: 'edge-radio', source: 'replay', file: recordFile, speed: 0 },
    { id: 'replay', type: 'edge-ble-scan', radio: 'capture', wires: [['replayed'], []] },
    to('replayed'),
  ]);
  await expect
    .poll(() => on(again, 'replayed'), SOON)
    .toContainEqual(expect.objectContaining({ humidity: expect.any(Number) }));
});
