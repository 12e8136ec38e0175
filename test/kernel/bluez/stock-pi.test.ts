// The main job on a system as it comes. Installing the tarball needs the npm registry.
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { dialogFields, sourceChoices } from '../../../nodes/radio/sources.inline';
import { pack, run } from '../../install/installing';
import { TAG_READINGS } from '../../support/bluetooth/fixed-sensortag';
import { runInGuest } from '../../support/kernel/guest';
import { shareBusPolicy } from './policy';

const INSTALLED = '.cache/guest/installed';

/** What the dialog starts with. */
const NEW_RADIO = {
  source: sourceChoices[0].name,
  ...Object.fromEntries(
    dialogFields.map(({ name, field }: any) => [name, field.initial ?? field.default ?? '']),
  ),
};

it('discovers, pairs with and reads devices as a plain user with no native Bluetooth code, also after a restart', async () => {
  shareBusPolicy();
  rmSync(INSTALLED, { recursive: true, force: true });
  mkdirSync(INSTALLED, { recursive: true });
  writeFileSync(`${INSTALLED}/package.json`, '{}');
  writeFileSync(`${INSTALLED}/radio.json`, JSON.stringify(NEW_RADIO));
  await run(
    INSTALLED,
    'npm',
    'install',
    '--ignore-scripts',
    '--omit=optional',
    '--no-audit',
    (await pack()).path,
  );
  expect(existsSync(`${INSTALLED}/node_modules/@abandonware/noble`)).toBe(false);

  const recorded = await runInGuest('test/kernel/bluez/stock-pi-job.ts');
  expect(recorded('user')).toMatch(/^Uid:\s+1000\s[^]*^Groups:\s*$[^]*^CapPrm:\s+0+$\s^CapEff:\s+0+$/m);
  const untouched = { status: 'pending', services: null };
  expect(recorded('pending')).toMatchObject({ devices: [untouched, untouched, untouched], published: 0 });
  const readings = {
    tag: TAG_READINGS,
    broadcaster: { humidity: expect.any(Number) },
    locked: { temperature: 21.5 },
  };
  expect(recorded('approved')).toMatchObject(readings);
  expect(recorded('restarted')).toMatchObject(readings);
  expect([recorded('bond'), recorded('forgotten')]).toEqual([true, true]);
  expect(recorded('log')).not.toMatch(/\[error\]|12345/);
});
