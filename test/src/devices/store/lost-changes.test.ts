import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ADDRESS, APPROVE, DENY, opened } from '../open-registry';

/** A closed store whose table has an approval, and whose log has the denial that followed. */
async function denied() {
  const first = await opened();
  await first.registry.add(ADDRESS, APPROVE, 'user');
  await first.registry.close();
  const { registry, folder } = await opened(first.folder);
  await registry.add('other', { ...APPROVE, tags: ['a', 'b', 'c'].map((tag) => tag.repeat(100)) }, 'user');
  await registry.update(ADDRESS, DENY, 'user');
  await registry.close();
  const log = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.log'))!,
  );
  return { folder, log };
}

it.each<[string, (log: Buffer) => Buffer, string]>([
  ['zeroed', (log) => log.fill(0), '2 changes'],
  ['emptied', () => Buffer.alloc(0), '2 changes'],
  ['zeroed from a sector on', (log) => log.fill(0, 512), '2 changes'],
  ['cut short', (log) => log.subarray(0, -10), 'a change'],
])('tells of a log that was %s, and names the device that passes again', async (_name, harm, count) => {
  const { folder, log } = await denied();
  writeFileSync(log, harm(readFileSync(log)));
  const { registry } = await opened(folder);
  const message = expect.stringMatching(`lost ${count} .*such as "${ADDRESS}"`);
  expect(registry.state).toMatchObject({ state: 'open', problem: { code: 'STORE_CHANGES_LOST', message } });
});

it('goes on telling through restarts and automatic changes, until a person changes the list', async () => {
  const { folder, log } = await denied();
  writeFileSync(log, readFileSync(log).fill(0));
  const first = (await opened(folder)).registry;
  for (const id of ['a', 'b', 'c']) await first.add(id, APPROVE, 'flow:auto');
  await first.close();
  const second = (await opened(folder)).registry;
  expect(second.state).toMatchObject({ problem: { message: expect.stringContaining('lost 2 changes') } });
  await second.update(ADDRESS, DENY, 'user:ada');
  expect(second.state).toEqual({ state: 'open' });
  await second.close();
  expect((await opened(folder)).registry.state).toEqual({ state: 'open' });
});

it.each<[string, (file: string) => void]>([
  ['missing', (file) => rmSync(file)],
  ['zeroed', (file) => writeFileSync(file, readFileSync(file).fill(0))],
  ['behind', (file) => writeFileSync(file, '{"seq":1,"withdrawn":[]}')],
])('raises no alarm for a checkpoint that is %s', async (_name, harm) => {
  const { folder } = await denied();
  harm(join(folder, 'checkpoint.json'));
  const { registry } = await opened(folder);
  expect(registry.state).toEqual({ state: 'open' });
  expect(registry.get(ADDRESS)).toMatchObject(DENY);
});
