// Every failure under a list's address leaves in one shape, also those that no route of ours has seen.
import type { Application, NextFunction, Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { EdgeError, toEdgeError } from '../../../src/base/errors';
import type { ApiError } from '../../../src/devices/model/api-types';
import { ImportError } from '../../../src/devices/transfer/faults';
import { faultOfRequest } from '../../shared/guards';

const HTTP_STATUS: Readonly<Record<string, number>> = {
  CROSS_SITE: 403,
  APPROVALS_NOT_FOUND: 404,
  DEVICE_NOT_FOUND: 404,
  ROUTE_NOT_FOUND: 404,
  UPLOAD_UNFINISHED: 408,
  COMMAND_FAILED: 409,
  INSPECTION_FAILED: 409,
  NO_INSPECTOR: 409,
  PAIRING_FAILED: 409,
  UNDO_CONFLICT: 409,
  UNDO_EXPIRED: 410,
  TOO_LARGE: 413,
  FILE_REQUIRED: 415,
  JSON_REQUIRED: 415,
  STORE_BUSY: 429,
  TOO_MANY_IMPORTS: 429,
  TOO_MANY_INSPECTIONS: 429,
  TOO_MANY_PAIRINGS: 429,
  TOO_MANY_STREAMS: 429,
  UNEXPECTED: 500,
};

export function refuse(response: Response, thrown: unknown): void {
  const { code, message } = toEdgeError(thrown);
  const status = HTTP_STATUS[code] ?? (code.startsWith('STORE_') ? 409 : 400);
  const faults = thrown instanceof ImportError ? thrown.faults : undefined;
  if (response.headersSent) response.end();
  else response.status(status).json({ error: { code, message, faults } } satisfies ApiError);
}

/** Goes behind the routes. `isList` leaves other addresses under /edge to the `http in` nodes of flows. */
export function refuseTheRest(red: NodeAPI, isList: (id: string) => boolean): void {
  red.httpAdmin.use('/edge/:approvals', (request: Request, response: Response, next: NextFunction) => {
    const message = 'The device list has no such route or method. See docs/openapi.yaml.';
    if (isList(request.params.approvals ?? '')) refuse(response, new EdgeError('ROUTE_NOT_FOUND', message));
    else next();
  });
  // Node-RED parses bodies in the app on which it mounts ours, and Express takes no error into a mounted app.
  const { parent = red.httpAdmin } = red.httpAdmin as { parent?: Application };
  parent.use('/edge', (error: unknown, _request: Request, response: Response, next: NextFunction) => {
    const fault = faultOfRequest(error);
    if (fault) refuse(response, fault);
    else next(error);
  });
}
