import { EdgeError } from '../../../src/base/errors';
import type { ImportAnswer } from '../../../src/devices/model/api-types';
import { exportDevices } from '../../../src/devices/transfer/export';
import { MAX_IMPORT_BYTES } from '../../../src/devices/transfer/faults';
import { importDevices } from '../../../src/devices/transfer/import';
import { authorOf } from '../../shared/guards';
import type { AddRoute } from './router';
import { receiveFile } from './upload';

const MAX_IMPORTS = 4;

export function addTransferRoutes(route: AddRoute): void {
  let imports = 0;
  route(
    'post',
    'import',
    async ({ registry, undoHistory, clock }, request, response) => {
      if (imports >= MAX_IMPORTS)
        throw new EdgeError('TOO_MANY_IMPORTS', 'Other lists are being imported. Try again in a moment.');
      imports += 1;
      try {
        const file = await receiveFile(request, MAX_IMPORT_BYTES, clock);
        const { answer, transitions } = await importDevices(registry, file, request.query, authorOf(request));
        const undo = transitions.length > 0 ? undoHistory.keep(transitions) : null;
        response.json({ ...answer, undo } satisfies ImportAnswer);
      } finally {
        imports -= 1;
      }
    },
    { body: 'file' },
  );
  route('get', 'export', async ({ registry }, { query }, response) => {
    const { format, text } = await exportDevices(registry, query);
    response.attachment(`devices.${format}`).send(text);
  });
}
