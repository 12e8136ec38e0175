import type { Page } from 'playwright-core';
import { listIn } from './device-list';

/** Opens the Devices sidebar of an editor. */
export async function showDevices(page: Page) {
  await page.evaluate(() => (globalThis as any).RED.actions.invoke('edge-gateway:show-devices'));
  const sidebar = page.getByRole('region', { name: 'Devices' });
  return { sidebar, ...listIn(sidebar) };
}
