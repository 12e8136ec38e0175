import type { Page } from 'playwright-core';

/** Opens the Devices sidebar of an editor. */
export async function showDevices(page: Page) {
  await page.evaluate(() => (globalThis as any).RED.actions.invoke('edge-gateway:show-devices'));
  const sidebar = page.getByRole('region', { name: 'Devices' });
  return {
    sidebar,
    tab: (name: string) => sidebar.getByRole('tab', { name }),
    row: (id: string) => sidebar.locator(`[data-device=${JSON.stringify(id)}]`),
    says: (text: string) => sidebar.getByText(text).waitFor(),
  };
}
