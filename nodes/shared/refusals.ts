// Every failure of a route leaves in one shape.
import type { Application, NextFunction, Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { toEdgeError } from '../../src/base/errors';
import { faultOfRequest } from './guards';

const HTTP_STATUS: Readonly<Record<string, number>> = {
  CROSS_SITE: 403,
  UPLOAD_UNFINISHED: 408,
  INSPECTION_FAILED: 409,
  NEEDS_HUB: 409,
  NO_INSPECTOR: 409,
  UNDO_CONFLICT: 409,
  UNDO_EXPIRED: 410,
  TOO_LARGE: 413,
  FILE_REQUIRED: 415,
  JSON_REQUIRED: 415,
  UNEXPECTED: 500,
};

const BY_PATTERN: readonly [RegExp, number][] = [
  [/^(APPROVALS|DEVICE|ORPHAN|ROUTE|UPLINK)_NOT_FOUND$/, 404],
  [/^((STORE|QUEUE)_BUSY|TOO_MANY_(IMPORTS|INSPECTIONS|STREAMS))$/, 429],
  [/^(STORE|OUTBOX)_/, 409],
];

/** @param details Further fields of the error. */
export function sendRefusal(response: Response, thrown: unknown, details: object = {}): void {
  const { code, message } = toEdgeError(thrown);
  const status = HTTP_STATUS[code] ?? BY_PATTERN.find(([pattern]) => pattern.test(code))?.[1] ?? 400;
  if (response.headersSent) response.end();
  else response.status(status).json({ error: { code, message, ...details } });
}

/** Node-RED parses bodies in the app on which it mounts ours, and Express takes no error into a mounted app. */
export function refuseUnreadable(red: NodeAPI, path: string): void {
  const { parent = red.httpAdmin } = red.httpAdmin as { parent?: Application };
  parent.use(path, (error: unknown, _request: Request, response: Response, next: NextFunction) => {
    const fault = faultOfRequest(error);
    if (fault) sendRefusal(response, fault);
    else next(error);
  });
}
