// SwitchBot's commands, as its BLE API documents them. Each is answered with a status, and then its data.
import { EdgeError } from '../../../../base/errors';
import { exchanges } from '../../model/frames';
import type { Outgoing } from '../../model/steps';
import type { DeviceModel } from './device-model';

const uuid = (id: string): string => `cba20${id}224d11e69fb80002a5d5c51b`;

const MAGIC = 0x57;
export const STATUS = { ok: 0x01, unsupported: 0x05 };
const PASSWORD = 'it has a password. Remove that in the SwitchBot app';
const REFUSALS = new Map([
  [0x03, 'it is busy. Try again'],
  [STATUS.unsupported, 'it does not support this. Check its profile'],
  [0x06, 'its battery is low. Charge or replace it'],
  [0x07, PASSWORD],
  [0x09, PASSWORD],
]);

export const PORT = { uuid: uuid('002') };
export const UUID_NAMES = { [uuid('d00')]: 'SwitchBot', [PORT.uuid]: 'Command', [uuid('003')]: 'Answer' };

/** All models have the same services, so only the advert format can tell them. It also gives their readings. */
export function switchBotModel(model: string): DeviceModel {
  return { model, maker: 'SwitchBot', broadcasts: true };
}

function whyRefused([status = 0]: Buffer): string {
  return REFUSALS.get(status) ?? `it answered with the status ${status}. Try it with the SwitchBot app`;
}

export function command(bytes: readonly number[], accepted = [STATUS.ok]): Outgoing {
  function check(answer: Buffer): void {
    if (accepted.includes(answer[0] ?? 0)) return;
    throw new EdgeError('COMMAND_REFUSED', `The SwitchBot refused the command: ${whyRefused(answer)}.`);
  }
  const createExchange = exchanges(Buffer.of(MAGIC, ...bytes));
  return { writes: [], confirmed: { uuid: uuid('003'), writeTo: PORT, createExchange, check } };
}
