import { EdgeError } from '../../../src/base/errors';
import { parseHex } from '../../../src/codec/hex';
import type { PlanCheck, Preview } from '../../../src/devices/model/api-types';
import type { DeviceRecord } from '../../../src/devices/model/device';
import { checkId } from '../../../src/devices/model/edits';
import type { Protocols } from '../../../src/devices/model/protocols';
import { shortText } from '../../../src/devices/model/sighting';
import { fieldsOf } from '../../shared/guards';
import type { AddRoute } from './router';

const MAX_HEX_CHARACTERS = 4096;

function checkOf(
  protocols: Protocols,
  { protocol: name, services }: DeviceRecord,
  given: unknown,
): PlanCheck {
  if (given === null) return { faults: [], notices: [] };
  try {
    const protocol = protocols.require(name);
    const plan = protocol.parsePlan(given);
    return { faults: protocol.planFaults(plan, services), notices: protocol.planNotices(plan) };
  } catch (error) {
    if (error instanceof EdgeError) return { faults: [error.message], notices: [] };
    throw error;
  }
}

export function addPlanRoutes(route: AddRoute): void {
  route('get', 'plan-choices', ({ registry }, { query }, response) => {
    response.json(registry.protocols.require(shortText(query.protocol)).planChoices());
  });
  route('post', 'devices/:id/inspect', async ({ registry }, { params }, response) => {
    const { id, protocol } = registry.require(checkId(params.id));
    if (!registry.protocols.find(protocol))
      throw new EdgeError('NO_INSPECTOR', 'Only a Bluetooth device has services to list.');
    await registry.inspections.request(id);
    response.json(registry.require(id));
  });
  route('post', 'devices/:id/check-plan', ({ registry }, request, response) => {
    const device = registry.require(checkId(request.params.id));
    response.json(checkOf(registry.protocols, device, fieldsOf(request).plan));
  });
  route('post', 'devices/:id/command', async ({ registry }, request, response) => {
    const { id } = registry.require(checkId(request.params.id));
    const name = shortText(fieldsOf(request).name);
    if (name === undefined) throw new EdgeError('INVALID_REQUEST', "Send an object with the command's name.");
    await registry.commands.run(id, name);
    response.json(registry.require(id));
  });
  route('post', 'preview', ({ registry }, request, response) => {
    const { decode, hex, characteristic, protocol } = fieldsOf(request);
    if (typeof hex !== 'string')
      throw new EdgeError('INVALID_REQUEST', 'Send an object with decode and hex.');
    if (hex.length > MAX_HEX_CHARACTERS)
      throw new EdgeError('TOO_LARGE', `Give at most ${MAX_HEX_CHARACTERS} characters of hex.`);
    const decoder = registry.protocols.require(shortText(protocol));
    const value = decoder.previewDecode(decode, parseHex(hex), shortText(characteristic)) ?? null;
    response.json({ value } satisfies Preview);
  });
}
