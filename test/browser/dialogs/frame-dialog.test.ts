import { expect, it } from 'vitest';
import { openDialog, openEditor, screenshot } from '../../support/browser';
import { onTab, startNodeRed } from '../../support/node-red';

it('tries pasted hex with the unsaved settings, and saves only what was changed', async () => {
  const flow = onTab([
    { id: 'bare', type: 'edge-frame', wires: [[]] },
    {
      id: 'set',
      type: 'edge-frame',
      format: 'postgres',
      endian: 'LE',
      strip: 0,
      lengthBytes: 2,
      wires: [[]],
    },
  ]);
  const nodeRed = await startNodeRed({ flow });
  const { page, errors } = await openEditor(nodeRed.url, { viewport: { width: 1400, height: 1000 } });
  const result = () => page.locator('#edge-try-result').innerText();
  const save = async () => {
    await page.click('#node-dialog-ok');
    await page.locator('#dialog-form').waitFor({ state: 'detached' });
  };

  for (const id of ['bare', 'set']) {
    await openDialog(page, id);
    await save();
  }
  expect(await page.evaluate('RED.nodes.dirty()')).toBe(false);
  await openDialog(page, 'set');
  await page.getByLabel('Leave out').fill('');
  await save();
  expect(await page.evaluate('RED.nodes.node("set").strip')).toBe('');

  await openDialog(page, 'bare');
  await page.getByLabel('Try it').fill('05000000 3c623e6869 02');
  await expect.poll(result).toMatch(/Frame 1\s+3c 62 3e 68 69\s+"<b>hi"\s+partial frame\s+Only 1 byte/);
  await page.getByLabel('Try it').fill('0g');
  await expect.poll(result).toContain('"0g" is not hex');

  await page.selectOption('#node-input-format', 'custom');
  await page.getByLabel('Start marker').fill('aa 5');
  await expect
    .poll(() =>
      page
        .getByLabel('Start marker')
        .blur()
        .then(() => page.locator('.input-error').count()),
    )
    .toBe(1);
  await page.getByLabel('Start marker').fill('aa 55');
  await page.getByLabel('Length size').fill('1');
  await page.selectOption('#node-input-checksum', 'xor');
  expect(await page.getByLabel('Leave out').getAttribute('placeholder')).toBe('3');
  await page.getByLabel('Try it').fill('00 aa55 02 6869 fc');
  await expect.poll(result).toMatch(/Skipped 1 byte[^]*Frame 1\s+68 69/);
  await page.getByLabel('Length size').fill('0');
  await page.getByLabel('Its marker').fill('2a');
  await page.selectOption('#node-input-checksum', 'crc');
  await page.getByLabel('CRC width').fill('8');
  await page.getByLabel('Polynomial').fill('07');
  await page.getByLabel('It skips').fill('2');
  await page.getByLabel('And skips').fill('1');
  await page.getByLabel('It is written as hex text').check();
  await page.getByLabel('Try it').fill('aa55 313233343536373839 2a 4634');
  await expect.poll(result).toMatch(/^\s*Frame 1.*"123456789"/s);
  await page.evaluate('RED.sidebar.help.show("edge-frame")');
  await screenshot(page, 'frame-dialog');

  await page.selectOption('#node-input-action', 'encode');
  await page.selectOption('#node-input-format', 'lines');
  expect(await page.getByLabel('Start marker').isVisible()).toBe(false);
  await page.getByLabel('Pieces of').fill('2');
  await page.getByLabel('Try it').fill('6869');
  await expect.poll(result).toMatch(/Piece 1 of 2\s+68 69\s+Piece 2 of 2\s+0a/);
  await save();
  const saved =
    '(({ action, format, pieceBytes, valid }) => [action, format, pieceBytes, valid])(RED.nodes.node("bare"))';
  expect(await page.evaluate(saved)).toEqual(['encode', 'lines', '2', true]);
  expect(errors).toEqual([]);
});
