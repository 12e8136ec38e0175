// The API of docs/openapi.yaml.
import type { NodeAPI } from 'node-red';
import { parseAuditQuery } from '../../src/devices/audit';
import { shortText } from '../../src/devices/sighting';
import { addDeviceRoutes } from './api/device-routes';
import { streamEvents } from './api/event-stream';
import { addPlanRoutes } from './api/plan-routes';
import { guardedRoutes, refuseMalformedPaths, type Served } from './api/router';
import { addTransferRoutes } from './api/transfer-routes';
import { addPageRoutes } from './page';

export function addRoutes(red: NodeAPI, nodes: ReadonlyMap<string, Served>): void {
  const route = guardedRoutes(red, nodes);
  addDeviceRoutes(route);
  addPlanRoutes(route);
  addTransferRoutes(route);
  route('get', 'audit', async ({ registry }, { query }, response) => {
    response.json(await registry.audit(parseAuditQuery(query)));
  });
  route('get', 'changes', ({ feed }, { query }, response) => {
    response.json(feed.since(shortText(query.since) ?? ''));
  });
  route('get', 'events', ({ feed, clock }, request, response) => {
    streamEvents(feed, clock, response, request.get('last-event-id') ?? shortText(request.query.since) ?? '');
  });
  addPageRoutes(red);
  refuseMalformedPaths(red);
}
