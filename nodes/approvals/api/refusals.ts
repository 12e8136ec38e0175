// Every failure under a list's address leaves in one shape, also those that no route of ours has seen.
import type { NextFunction, Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { EdgeError } from '../../../src/base/errors';
import { ImportError } from '../../../src/devices/transfer/faults';
import { refuseUnreadable, sendRefusal } from '../../shared/refusals';

export function refuse(response: Response, thrown: unknown): void {
  sendRefusal(response, thrown, { faults: thrown instanceof ImportError ? thrown.faults : undefined });
}

/** Goes behind the routes. `isList` leaves other addresses under /edge to the `http in` nodes of flows. */
export function refuseTheRest(red: NodeAPI, isList: (id: string) => boolean): void {
  red.httpAdmin.use('/edge/:approvals', (request: Request, response: Response, next: NextFunction) => {
    const message = 'The device list has no such route or method. See docs/openapi.yaml.';
    if (isList(request.params.approvals ?? '')) refuse(response, new EdgeError('ROUTE_NOT_FOUND', message));
    else next();
  });
  refuseUnreadable(red, '/edge');
}
