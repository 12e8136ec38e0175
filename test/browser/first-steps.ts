// A new user's way through the editor, for the tests and for the manual's pictures.
import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Page } from 'playwright-core';
import type { NodeRedOptions } from '../support/node-red';

export const THERMOMETER = 'a4:c1:38:7b:10:02';

/** Node-RED with no flows yet, and the files that `npm pack` ships, unpacked into `folder`. */
export function freshInstall(folder: string, busAddress = `unix:path=${folder}/no-bus`): NodeRedOptions {
  const packed = execFileSync('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', folder], {
    encoding: 'utf8',
  });
  execFileSync('tar', ['-xzf', packed.trim().split('\n').at(-1)!], { cwd: folder });
  symlinkSync(resolve('node_modules'), join(folder, 'package/node_modules'));
  return {
    flow: [],
    pack: join(folder, 'package'),
    env: { DBUS_SYSTEM_BUS_ADDRESS: busAddress },
    prepare: (userDir) => rmSync(join(userDir, 'flows.json')),
  };
}

/** The nodes of a type as they would be deployed. */
export function nodesOf(page: Page, type: string): Promise<any[]> {
  return page.evaluate(
    `RED.nodes.createCompleteNodeSet({ credentials: false }).filter(({ type }) => type === '${type}')`,
  );
}

export async function dragFromPalette(page: Page, type: string, x: number, y: number) {
  await page.locator(`[data-palette-type="${type}"]`).hover();
  await page.mouse.down();
  await page.mouse.move(x, y, { steps: 4 });
  await page.mouse.up();
}

export async function deployed(page: Page) {
  await page.waitForFunction('!RED.nodes.dirty()');
  await page.locator('#red-ui-header-shade').waitFor({ state: 'hidden' });
}
