import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { passes, startAdminApi } from '../../support/admin-api';
import { openPage } from '../../support/browser';
import { freePort } from '../../support/scratch';

it('lets a page of another site neither read the list nor decide, even without a login', async () => {
  const { red } = await startAdminApi();
  await passes(red, 'a');
  const devices = `${red.url}/edge/list/devices`;
  const form = `<form method="post" action="${devices}"><input name="id" value="a"><button name="status" value="approved">`;
  const site = createServer((_request, response) =>
    response.setHeader('content-type', 'text/html').end(form),
  );
  const port = await freePort();
  await new Promise<void>((resolve) => site.listen(port, '127.0.0.1', resolve));
  onTestFinished(() => void site.close());

  const { page } = await openPage(`http://127.0.0.1:${port}`);
  const statuses = await page.evaluate(async (url) => {
    const headers = { 'content-type': 'application/json', authorization: 'Bearer made-up' };
    const change = { method: 'POST', headers, body: '{"id":"a","approved":true}' };
    return [(await fetch(url)).status, (await fetch(url, change)).status];
  }, devices);
  expect(statuses).toEqual([403, 403]);
  await page.click('button');
  await page.getByText('CROSS_SITE').waitFor();
  expect(await passes(red, 'a')).toBe(false);
});
