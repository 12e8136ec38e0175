import { expect, it } from 'vitest';
import { openDialog, openEditor, screenshot } from '../../support/browser';
import { onTab, startNodeRed } from '../../support/node-red';

it('edits a schema as a table, as JSON and as a .proto, and tries it', async () => {
  const schema = [{ name: 'x', type: 'int16' }];
  const nodeRed = await startNodeRed({
    flow: onTab([{ id: 'one', type: 'edge-struct', schema, wires: [[]] }]),
  });
  const { page, errors } = await openEditor(nodeRed.url);
  const field = (label: string) => page.getByLabel(label, { exact: true });
  const result = () => page.locator('#edge-try-result').textContent();
  const save = async () => {
    await page.locator('#node-dialog-ok').click();
    await page.locator('#edge-try-hex').waitFor({ state: 'detached' });
    return page.evaluate(() => {
      const { schema, changed, valid } = (globalThis as any).RED.nodes.node('one');
      return { schema, changed: Boolean(changed), valid };
    });
  };

  await openDialog(page, 'one');
  await page.fill('#edge-try-hex', '0000 e803 0100');
  await expect.poll(result).toBe('x0');
  expect(await save()).toEqual({ schema, changed: false, valid: true });

  await openDialog(page, 'one');
  await field('Add field').click();
  await field('Field 2 name').fill('<b>y</b>');
  await field('Field 2 type').selectOption('int16');
  await field('Field 2 scale').fill('0.1');
  await page.fill('#edge-try-hex', '0000 e8');
  await expect.poll(result).toMatch(/"<b>y<\/b>" at byte 2/);
  await field('Field 2 name').fill('y');
  await field('Add field').click();
  await field('Field 3 name').fill('rest');
  await field('Field 3 type').selectOption('bytes');
  await field('Field 3 length').fill('msg.size');
  await page.fill('#edge-struct-message', '{"size": 2}');
  await field('Move field 2 up').click();
  await page.fill('#edge-try-hex', 'e803 0000 0100');
  await expect.poll(result).toBe('y100x0rest<01 00>');
  await screenshot(page, 'struct-table');
  await field('Remove field 3').click();
  expect(JSON.parse((await save()).schema).fields).toEqual([
    { name: 'y', type: 'int16', scale: 0.1 },
    ...schema,
  ]);

  await openDialog(page, 'one');
  await field('Edit as JSON').click();
  await field('Schema as JSON').fill('[{"type": "flags", "flags": ["open"]}]');
  await field('Edit as table').click();
  await page.getByText('The table can show only').waitFor();
  await page.fill('#edge-try-hex', '01');
  await expect.poll(result).toBe('opentrue');

  await field('Schema as JSON').fill('[{"name": "volts", "type": "uint16"}]');
  await field('Edit as table').click();
  await page.getByLabel('Modbus registers').check();
  await page.fill('#edge-try-hex', '00e6 3d');
  await expect.poll(result).toBe('volts230');
  await page.selectOption('#node-input-format', 'mh-z19');
  await expect.poll(result).toBe('co2230temperature21');

  const proto =
    'message Box { optional uint32 payloadType = 1; optional bytes payload = 2; }\nmessage N { optional int32 n = 1; }';
  await page.selectOption('#node-input-format', 'protobuf');
  await page.fill('#edge-struct-proto', proto);
  await page.fill('#edge-struct-types', '7 = N');
  await page.fill('#edge-try-hex', '0807 1202 0805');
  await expect.poll(result).toBe('payloadType7payload{n: 5}');
  await screenshot(page, 'struct-protobuf');
  expect(await save()).toEqual({ schema: proto, changed: true, valid: true });
  expect(errors).toEqual([]);
});
