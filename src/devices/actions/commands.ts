// What a flow may ask of a registry.
import { EdgeError } from '../../base/errors';
import { isObject } from '../../base/values';
import { addressed } from '../model/addressed';
import { applyToListed, checkBulkSize } from './bulk';
import type { Change } from '../store/changes';
import { checkId, parseEdit, requireChange } from '../model/edits';
import { forFlows } from '../views/events';
import { findDevices } from '../views/listing';
import { parseJoinSeconds } from '../admission/permit-join';
import type { Registry } from '../registry';
import { shortText } from '../model/sighting';

export const ACTIONS = ['approve', 'deny', 'forget', 'update', 'add', 'list', 'permitJoin'] as const;

type Action = (typeof ACTIONS)[number];
type Message = Readonly<Record<string, unknown>>;

export interface CommandSettings {
  /** For a message that names none. */
  readonly action?: Action;
  readonly seconds: number;
  /** The node's name, for the audit trail. */
  readonly name: string;
}

function actionOf(message: Message, settings: CommandSettings): Action {
  const action = ACTIONS.find((each) => each === (message.action ?? settings.action));
  if (action) return action;
  throw new EdgeError(
    'INVALID_ACTION',
    `Set msg.action to one of ${ACTIONS.join(', ')}, or choose an action in the node.`,
  );
}

/** A number in the payload is more often a reading or a timestamp than an id. */
function targetOf({ device, payload, topic }: Message): unknown {
  const inPayload =
    typeof payload === 'string' || Array.isArray(payload) ? payload : isObject(payload) && payload.id;
  const target = [isObject(device) && device.id, inPayload, topic].find(
    (each) => Boolean(each) || each === 0,
  );
  if (target !== undefined) return target;
  throw new EdgeError(
    'NO_DEVICE_ID',
    'The message names no device. Put its id in msg.device.id or msg.payload.',
  );
}

/** Approve and deny take nothing from the payload, which may be the device's own words. */
function changeOf(action: Action, target: unknown, { payload }: Message): Change {
  const id = checkId(isObject(target) ? target.id : target);
  if (action === 'forget') return { id, forget: true };
  if (action === 'approve' || action === 'deny')
    return { id, edit: { status: action === 'approve' ? 'approved' : 'denied' } };
  const fields = isObject(target) ? target : isObject(payload) ? payload : {};
  if (action === 'update') return { id, edit: requireChange(parseEdit(fields)) };
  return { id, edit: parseEdit(fields), protocol: shortText(fields.protocol) };
}

/** Where the node's setting chose the action, the payload is whatever a button or timer sends. */
function secondsOf({ action, seconds, payload }: Message, settings: CommandSettings): number {
  if (seconds !== undefined) return parseJoinSeconds(seconds);
  if (action === undefined || payload === undefined || payload === true || payload === '')
    return settings.seconds;
  if (isObject(payload)) return parseJoinSeconds(payload.seconds ?? settings.seconds);
  return payload === false ? 0 : parseJoinSeconds(payload);
}

async function list(registry: Registry, { payload }: Message): Promise<Message> {
  await registry.settled;
  registry.requireSound();
  const records = findDevices(registry, isObject(payload) ? payload : {}).flatMap(
    (id) => registry.get(id) ?? [],
  );
  return { payload: records.map((record) => forFlows(registry, record)) };
}

async function change(registry: Registry, action: Action, message: Message, by: string): Promise<Message> {
  const target = targetOf(message);
  const targets: readonly unknown[] = Array.isArray(target) ? target : [target];
  checkBulkSize(targets.length);
  const changes = targets.map((each) => changeOf(action, each, message));
  const made = await (action === 'add' ? registry.apply(changes, by) : applyToListed(registry, changes, by));
  const records = made.flatMap(({ before, after }) => (after ?? before)?.record ?? []);
  if (Array.isArray(target)) return { payload: records.map((record) => forFlows(registry, record)) };
  const [record] = records;
  return record ? { ...addressed(record), payload: forFlows(registry, record) } : { payload: null };
}

/** Carries a message's action out, and gives the properties of the reply. */
export async function runCommand(
  registry: Registry,
  message: Message,
  settings: CommandSettings,
): Promise<Message> {
  const action = actionOf(message, settings);
  const person = shortText(message.onBehalfOf);
  const by = `flow:${settings.name}${person === undefined ? '' : ` for ${person}`}`;
  if (action === 'list') return list(registry, message);
  if (action !== 'permitJoin') return change(registry, action, message, by);
  await registry.join.permit(secondsOf(message, settings), by);
  return { payload: registry.join.state };
}
