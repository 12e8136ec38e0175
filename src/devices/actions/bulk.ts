import { EdgeError } from '../../base/errors';
import { isObject } from '../../base/values';
import type { BulkAnswer } from '../model/api-types';
import type { Change, Transition } from '../store/changes';
import { checkId, parseEdit, requireChange } from '../model/edits';
import type { Registry } from '../registry';
import { forEachYielding } from '../../base/yielding';

const MAX_BULK = 10_000;

export function checkBulkSize(count: number): void {
  if (count > MAX_BULK)
    throw new EdgeError(
      'TOO_LARGE',
      `At most ${MAX_BULK} devices can be changed at once. Send them in parts.`,
    );
}

function parseChange(given: unknown): Change {
  const id = checkId(isObject(given) ? given.id : undefined);
  if (isObject(given) && given.forget === true) return { id, forget: true };
  return { id, edit: requireChange(parseEdit(given)) };
}

export async function parseBulk(body: unknown): Promise<Change[]> {
  const given = isObject(body) ? body.changes : undefined;
  if (!Array.isArray(given))
    throw new EdgeError(
      'INVALID_REQUEST',
      'Send an object whose "changes" is a list of changes, each with an id.',
    );
  checkBulkSize(given.length);
  const changes: Change[] = [];
  await forEachYielding(given, (change) => {
    try {
      changes.push(parseChange(change));
    } catch (error) {
      if (!(error instanceof EdgeError)) throw error;
      throw new EdgeError(error.code, `Change ${changes.length + 1}: ${error.message}`, error.status);
    }
  });
  return changes;
}

/** Edits only devices that are listed, so that a mistyped id is refused and not added. */
export function applyToListed(
  registry: Registry,
  changes: readonly Change[],
  by: string,
): Promise<readonly Transition[]> {
  return registry.apply(() => {
    for (const change of changes)
      if ('edit' in change && !registry.get(change.id)) registry.require(change.id);
    return changes;
  }, by);
}

export function outcomeOf(registry: Registry, transitions: readonly Transition[]): Omit<BulkAnswer, 'undo'> {
  return {
    devices: transitions.flatMap(({ id, after }) => (after && registry.view(id)) ?? []),
    removed: transitions.flatMap(({ id, after }) => (after ? [] : id)),
  };
}
