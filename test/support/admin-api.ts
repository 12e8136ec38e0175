// A real Node-RED with a device list, whose router can be asked for its routes.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTab, startNodeRed, type NodeRed } from './node-red';

/** `POST hear` with `{ id }` is a device's message, and answers 200 if it has passed the gate. */
export const GATE_NODES = [
  { id: 'list', type: 'edge-approvals' },
  { id: 'in', type: 'http in', method: 'post', url: '/hear', wires: [['gate']] },
  { id: 'gate', type: 'edge-gate', approvals: 'list', idProperty: 'payload.id', wires: [['yes'], ['no']] },
  { id: 'yes', type: 'http response', statusCode: '200', wires: [] },
  { id: 'no', type: 'http response', statusCode: '403', wires: [] },
];

export const passes = async (red: NodeRed, id: string) =>
  (await red.request('POST', 'hear', { id, heat: 21 })).status === 200;

// The hash is of "password".
const password = '$2b$04$SMQSQXwiIw.A8uX9PVPiQuZG9FfWaRw/wbqPpUeXUe2Aa4kiKHWT2';
export const ADMIN_AUTH = {
  type: 'credentials',
  users: [
    { username: 'ada', password, permissions: '*' },
    { username: 'reader', password, permissions: 'read' },
    { username: 'installer', password, permissions: ['edge-devices.read', 'edge-devices.write'] },
    { username: 'flows', password, permissions: 'flows.write' },
  ],
};

export async function logIn(red: NodeRed, username: string) {
  const scope = [ADMIN_AUTH.users.find((user) => user.username === username)!.permissions].flat().join(' ');
  const form = { client_id: 'node-red-admin', grant_type: 'password', scope, username, password: 'password' };
  return { authorization: `Bearer ${(await red.request('POST', 'auth/token', form)).body.access_token}` };
}

// A type that is not loaded has no routes yet.
const ROUTE_LISTER = `module.exports = (RED) =>
  RED.httpNode.get('/routes', (request, response) => {
    for (const { name, handle } of RED.httpAdmin._router.stack) if (name === 'loadType') handle(request, response, () => {});
    response.json(RED.httpAdmin._router.stack.flatMap(({ route }) =>
      Object.keys(route?.methods ?? {}).map((method) => ({ method: method.toUpperCase(), path: String(route.path) }))));
  });`;

export async function startAdminApi({ settings = {}, nodes = [] as object[] } = {}) {
  const red = await startNodeRed({
    flow: onTab([...GATE_NODES, ...nodes]),
    settings,
    prepare(userDir) {
      mkdirSync(join(userDir, 'nodes'));
      writeFileSync(join(userDir, 'nodes/routes.js'), ROUTE_LISTER);
      writeFileSync(join(userDir, 'nodes/routes.html'), '');
    },
  });
  const all: { method: string; path: string }[] = (await red.request('GET', 'routes')).body;
  return { red, routes: all.filter(({ path }) => path.includes('edge')) };
}
