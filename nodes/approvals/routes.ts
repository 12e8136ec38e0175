import type { NextFunction, Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import type { Clock } from '../../src/base/clock';
import { EdgeError, toEdgeError } from '../../src/base/errors';
import { quote } from '../../src/base/text';
import type { ApiError, DevicePage } from '../../src/devices/api-types';
import { checkId, parseEdit, requireChange } from '../../src/devices/edits';
import { listDevices } from '../../src/devices/listing';
import type { LiveFeed } from '../../src/devices/live-feed';
import type { Registry } from '../../src/devices/registry';
import { isObject, shortText } from '../../src/devices/sighting';
import { streamEvents } from './event-stream';

/** What the routes need of one approvals node. */
export interface Served {
  readonly registry: Registry;
  readonly feed: LiveFeed;
  readonly clock: Clock;
}

type Handler = (served: Served, request: Request, response: Response) => void | Promise<void>;

const HTTP_STATUS: Readonly<Record<string, number>> = {
  CROSS_SITE: 403,
  APPROVALS_NOT_FOUND: 404,
  DEVICE_NOT_FOUND: 404,
  JSON_REQUIRED: 415,
  STORE_BUSY: 429,
  TOO_MANY_STREAMS: 429,
  UNEXPECTED: 500,
};

function refuse(response: Response, thrown: unknown): void {
  const { code, message } = toEdgeError(thrown);
  const status = HTTP_STATUS[code] ?? (code.startsWith('STORE_') ? 409 : 400);
  if (response.headersSent) response.end();
  else response.status(status).json({ error: { code, message } } satisfies ApiError);
}

/** Node-RED also parses forms, which any site can make a browser post; no form can claim to be JSON. */
function guardChange(request: Request): void {
  if (request.get('sec-fetch-site') === 'cross-site' && !request.get('authorization')) {
    throw new EdgeError('CROSS_SITE', 'A page of another site may not change devices. Send an access token.');
  }
  if (request.method !== 'DELETE' && !request.is('application/json')) {
    throw new EdgeError('JSON_REQUIRED', 'Send a JSON body with the header Content-Type: application/json.');
  }
}

function authorOf(request: Request): string {
  const { user } = request as { user?: unknown };
  const name = isObject(user) ? shortText(user.username) : undefined;
  return name === undefined ? 'user' : `user:${name}`;
}

export function addRoutes(red: NodeAPI, nodes: ReadonlyMap<string, Served>): void {
  const route = (method: 'get' | 'put' | 'post' | 'delete', path: string, handler: Handler): void => {
    const answer = async (request: Request, response: Response): Promise<void> => {
      response.set('Cache-Control', 'no-store');
      if (method !== 'get') guardChange(request);
      const id = request.params.approvals ?? '';
      await nodes.get(id)?.registry.settled;
      const served = nodes.get(id);
      if (served) return handler(served, request, response);
      throw new EdgeError(
        'APPROVALS_NOT_FOUND',
        `No device list ${quote(id)} is running. Check the id, and deploy.`,
      );
    };
    const permission = red.auth.needsPermission(
      method === 'get' ? 'edge-devices.read' : 'edge-devices.write',
    );
    red.httpAdmin[method](`/edge/:approvals/${path}`, permission, (request: Request, response: Response) => {
      answer(request, response).catch((error: unknown) => refuse(response, error));
    });
  };

  route('get', 'devices', ({ registry, feed }, { query }, response) => {
    response.json({ ...listDevices(registry, query), ...feed.overview() } satisfies DevicePage);
  });
  route('post', 'devices', async ({ registry }, request, response) => {
    const edit = parseEdit(request.body);
    const { id, protocol } = request.body as Record<string, unknown>;
    const { device, isNew } = await registry.add(checkId(id), edit, authorOf(request), shortText(protocol));
    response.status(isNew ? 201 : 200).json(device);
  });
  route('get', 'devices/:id', ({ registry }, { params }, response) => {
    response.json(registry.require(checkId(params.id)));
  });
  route('put', 'devices/:id', async ({ registry }, request, response) => {
    const edit = requireChange(parseEdit(request.body));
    response.json(await registry.update(checkId(request.params.id), edit, authorOf(request)));
  });
  route('delete', 'devices/:id', async ({ registry }, { params }, response) => {
    await registry.forget(checkId(params.id));
    response.status(204).end();
  });
  route('get', 'changes', ({ feed }, { query }, response) => {
    response.json(feed.since(shortText(query.since) ?? ''));
  });
  route('get', 'events', ({ feed, clock }, request, response) => {
    streamEvents(feed, clock, response, request.get('last-event-id') ?? shortText(request.query.since) ?? '');
  });

  red.httpAdmin.use('/edge', (error: unknown, _request: Request, response: Response, next: NextFunction) => {
    if (!(error instanceof URIError)) next(error);
    else
      refuse(
        response,
        new EdgeError('INVALID_ID', 'The address is malformed. Percent-encode the id as UTF-8.'),
      );
  });
}
