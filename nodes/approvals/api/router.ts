import type { NextFunction, Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import type { Clock } from '../../../src/base/clock';
import { EdgeError, toEdgeError } from '../../../src/base/errors';
import { quote } from '../../../src/base/text';
import type { ApiError } from '../../../src/devices/api-types';
import type { LiveFeed } from '../../../src/devices/live-feed';
import type { Registry } from '../../../src/devices/registry';
import { ImportError } from '../../../src/devices/transfer/faults';
import type { UndoBook } from '../../../src/devices/undo';
import { guardJson, guardOrigin } from './guards';

const MAX_JSON_BYTES = 256 * 1024;

/** What the routes need of one approvals node. */
export interface Served {
  readonly registry: Registry;
  readonly feed: LiveFeed;
  readonly undoBook: UndoBook;
  readonly clock: Clock;
}

type Method = 'get' | 'put' | 'post' | 'delete';
type Handler = (served: Served, request: Request, response: Response) => void | Promise<void>;

interface Options {
  /** The most bytes of JSON; `file` leaves the body to the handler. */
  readonly body?: number | 'file';
}

export type AddRoute = (method: Method, path: string, handler: Handler, options?: Options) => void;

const HTTP_STATUS: Readonly<Record<string, number>> = {
  CROSS_SITE: 403,
  APPROVALS_NOT_FOUND: 404,
  DEVICE_NOT_FOUND: 404,
  UPLOAD_UNFINISHED: 408,
  INSPECTION_FAILED: 409,
  NO_INSPECTOR: 409,
  UNDO_CONFLICT: 409,
  UNDO_EXPIRED: 410,
  TOO_LARGE: 413,
  FILE_REQUIRED: 415,
  JSON_REQUIRED: 415,
  STORE_BUSY: 429,
  TOO_MANY_IMPORTS: 429,
  TOO_MANY_INSPECTIONS: 429,
  TOO_MANY_STREAMS: 429,
  UNEXPECTED: 500,
};

function refuse(response: Response, thrown: unknown): void {
  const { code, message } = toEdgeError(thrown);
  const status = HTTP_STATUS[code] ?? (code.startsWith('STORE_') ? 409 : 400);
  const faults = thrown instanceof ImportError ? thrown.faults : undefined;
  if (response.headersSent) response.end();
  else response.status(status).json({ error: { code, message, faults } } satisfies ApiError);
}

/** The one way to add a route, so that none lacks its permission, its guards or the shape of its errors. */
export function guardedRoutes(red: NodeAPI, nodes: ReadonlyMap<string, Served>): AddRoute {
  const { httpAdminCors } = red.settings as { httpAdminCors?: unknown };
  return (method, path, handler, { body = MAX_JSON_BYTES } = {}) => {
    const answer = async (request: Request, response: Response): Promise<void> => {
      response.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
      guardOrigin(request, httpAdminCors);
      if ((method === 'put' || method === 'post') && body !== 'file') guardJson(request, body);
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
}

/** Express cannot decode such a path, and would answer with a page of its own. Goes behind the routes. */
export function refuseMalformedPaths(red: NodeAPI): void {
  red.httpAdmin.use('/edge', (error: unknown, _request: Request, response: Response, next: NextFunction) => {
    if (!(error instanceof URIError)) next(error);
    else
      refuse(
        response,
        new EdgeError('INVALID_ID', 'The address is malformed. Percent-encode the id as UTF-8.'),
      );
  });
}
