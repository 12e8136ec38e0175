import type { BulkAnswer, DevicePage } from '../../../src/devices/model/api-types';
import { applyToListed, outcomeOf, parseBulk } from '../../../src/devices/actions/bulk';
import { checkId, parseEdit, requireChange } from '../../../src/devices/model/edits';
import { listDevices } from '../../../src/devices/views/listing';
import { parseJoinSeconds } from '../../../src/devices/admission/permit-join';
import { shortText } from '../../../src/devices/model/sighting';
import { authorOf, fieldsOf } from '../../shared/guards';
import type { AddRoute } from './router';

const MAX_BULK_BYTES = 4 * 1024 * 1024;

export function addDeviceRoutes(route: AddRoute): void {
  route('get', 'devices', ({ registry, feed }, { query }, response) => {
    response.json({ ...listDevices(registry, query), ...feed.overview() } satisfies DevicePage);
  });
  route('post', 'devices', async ({ registry }, request, response) => {
    const edit = parseEdit(request.body);
    const { id, protocol } = fieldsOf(request);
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
  route('delete', 'devices/:id', async ({ registry }, request, response) => {
    await registry.forget(checkId(request.params.id), authorOf(request));
    response.status(204).end();
  });
  route('post', 'devices/:id/pair', async ({ registry }, { params }, response) => {
    const { id } = registry.require(checkId(params.id));
    await registry.pairings.request(id);
    response.json(registry.require(id));
  });
  route(
    'post',
    'bulk',
    async ({ registry, undoHistory }, request, response) => {
      const made = await applyToListed(registry, await parseBulk(request.body), authorOf(request));
      response.json({ ...outcomeOf(registry, made), undo: undoHistory.keep(made) } satisfies BulkAnswer);
    },
    { body: MAX_BULK_BYTES },
  );
  route('post', 'undo', async ({ registry, undoHistory }, request, response) => {
    const made = await undoHistory.undo(shortText(fieldsOf(request).undo) ?? '', authorOf(request));
    response.json({ ...outcomeOf(registry, made), undo: null } satisfies BulkAnswer);
  });
  route('post', 'permit-join', async ({ registry, feed }, request, response) => {
    await registry.join.permit(parseJoinSeconds(fieldsOf(request).seconds), authorOf(request));
    response.json(feed.overview());
  });
}
