// A real device list whose devices a test makes up, and the ways to work it in a browser.
import type { BrowserContextOptions, Locator, Page } from 'playwright-core';
import { openPage } from '../support/browser';
import { onTab, type NodeRed, startNodeRed } from '../support/node-red';

export const MARKUP = '<img src=x onerror=alert(1)>';
export const ODD_ID = 'shed/<b>?#1';
export const PHONE = { viewport: { width: 375, height: 720 }, isMobile: true, hasTouch: true };

/** The bcrypt hash of "password". */
const password = '$2b$04$Q9hq3YiC/GvznkGcDKEtouo/cR0YF/ByptWtqYL3z.Bc2chBpxoBa';
export const adminAuth = {
  type: 'credentials',
  users: [
    { username: 'admin', password, permissions: '*' },
    { username: 'viewer', password, permissions: 'read' },
  ],
};

const TO_MESSAGES = `return [msg.payload.map(({ id, name, readings, ...discovery }) =>
  ({ device: { id, name }, payload: readings, discovery })), { res: msg.res }];`;

/** `POST /hear` takes a list of `{ id, name, readings, rssi, model, maker }`. */
export function listFlow(more: object[] = []) {
  return onTab([
    { id: 'list', type: 'edge-approvals', maxPending: 20_000, inspect: 'manual' },
    { id: 'in', type: 'http in', method: 'post', url: '/hear', wires: [['split']] },
    { id: 'split', type: 'function', func: TO_MESSAGES, outputs: 2, wires: [['gate'], ['out']] },
    { id: 'gate', type: 'edge-gate', approvals: 'list', wires: [[], []] },
    { id: 'out', type: 'http response', wires: [] },
    ...more,
  ]);
}

export function listOf(nodeRed: NodeRed) {
  return {
    nodeRed,
    url: `${nodeRed.url}/edge/list/`,
    hear: (devices: object[]) => nodeRed.request('POST', 'hear', devices),
    device: async (id: string) =>
      (await nodeRed.request('GET', `edge/list/devices/${encodeURIComponent(id)}`)).body,
  };
}

export async function startList(more: object[] = [], settings: object = {}) {
  return listOf(await startNodeRed({ flow: listFlow(more), settings }));
}

export function listIn(root: Locator) {
  const row = (id: string) => root.locator(`[data-device=${JSON.stringify(id)}]`);
  const button = (name: string) => root.getByRole('button', { name, exact: true });
  return {
    row,
    button,
    tab: (name: string) => root.getByRole('tab', { name }),
    field: (name: string) => root.getByLabel(name, { exact: true }),
    says: (text: string) => root.getByText(text).filter({ visible: true }).first().waitFor(),
    open: (id: string) => row(id).locator('[data-control=summary]').click(),
    order: () => root.locator('[data-device]').evaluateAll((rows) => rows.map((each) => each.dataset.device)),
    async choose(item: string) {
      await button('More').click();
      await root.getByRole('menuitem', { name: item }).click();
    },
  };
}

export async function openList(url: string, options: BrowserContextOptions = PHONE) {
  const opened = await openPage(url, options);
  return { ...opened, ...listIn(opened.page.locator('body')) };
}

export async function press(page: Page, ...keys: string[]) {
  for (const key of keys) await page.keyboard.press(key);
}
