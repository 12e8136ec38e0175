import { EdgeError } from '../../../base/errors';
import { notSupported } from '../../radio/link-errors';
import type { Characteristic } from '../../radio/radio';
import type { Command, ValueRequest } from './command';
import type { Connection } from '../links/connection';
import type { Answer } from '../model/events';
import { decoded, type StepRunner } from '../execution/step-runner';
import type { NotifyStep, Readings, Send } from '../model/steps';
import type { Subscriptions } from './subscriptions';

export interface CommandSetting {
  readonly connection: Connection;
  readonly runner: StepRunner;
  readonly subscriptions: Subscriptions;
  readonly send: Send | undefined;
  /** Aborts, with the error for its commands, when the device is no longer served. */
  readonly servingStopped: AbortSignal;
}

export function cannotSend(address: string): EdgeError {
  const message = `The plan of ${address} has no way to send. Give it a profile that sends in the Devices sidebar, or use the action write.`;
  return new EdgeError('CANNOT_SEND', message);
}

function unconfirmed(address: string): EdgeError {
  const message = `A decision, a new plan or a deploy came before ${address} had confirmed the command. See whether it took effect.`;
  return new EdgeError('COMMAND_CANCELLED', message);
}

export async function runCommand(command: Command, setting: CommandSetting): Promise<Answer> {
  const { connection, runner, subscriptions, servingStopped } = setting;
  if (command.action === 'rssi') return { payload: { rssi: await readRssi(connection) } };
  if (command.action === 'send') return send(command.payload, setting);
  const source = connection.require(command);
  switch (command.action) {
    case 'read': {
      const data = await connection.link.read(source);
      servingStopped.throwIfAborted();
      const value = decoded(connection, command, data, command.decode);
      return { source, payload: command.name === undefined ? (value ?? null) : named(command, value) };
    }
    case 'write':
      if (command.withoutResponse) await writeWithoutResponse(connection, source, command.data);
      else await connection.write(source, command.data);
      return { source, payload: { written: command.data.length } };
    case 'subscribe': {
      const step = notifyStep(command, source);
      await runner.subscribe(connection, step, source);
      await end(subscriptions.remove(step), setting);
      subscriptions.add(step);
      return { source, payload: { subscribed: true } };
    }
    case 'unsubscribe':
      await end(subscriptions.remove(command), setting);
      return { source, payload: { subscribed: connection.isSubscribed(source) } };
  }
}

async function end(steps: readonly NotifyStep[], { connection }: CommandSetting): Promise<void> {
  for (const step of steps) await connection.unsubscribe(step);
}

async function send(payload: unknown, setting: CommandSetting): Promise<Answer> {
  const { connection, runner, send, servingStopped } = setting;
  if (!send) throw cannotSend(connection.link.peer.address);
  const { writes, confirmed } = send(payload, connection.maxWriteBytes);
  let written = 0;
  for (const write of writes) {
    servingStopped.throwIfAborted();
    await connection.write(connection.require(write), write.data);
    written += write.data.length;
  }
  if (confirmed) {
    const answer = await runner.request(connection, confirmed);
    if (!answer) throw unconfirmed(connection.link.peer.address);
    confirmed.check(answer);
    written += confirmed.createExchange().request?.length ?? 0;
  }
  return { payload: { written } };
}

function readRssi({ link }: Connection): Promise<number> {
  if (link.rssi) return link.rssi();
  const reason = 'this radio cannot measure a connection. Use msg.advert.rssi of a scan node';
  throw notSupported({ address: link.peer.address, operation: 'rssi' }, reason);
}

/** A device that does not offer this would drop the bytes without a word. */
function writeWithoutResponse({ link }: Connection, target: Characteristic, data: Buffer): Promise<void> {
  if (target.properties.includes('writeWithoutResponse')) return link.write(target, data, false);
  const attempt = { address: link.peer.address, operation: 'write', uuid: target.uuid } as const;
  throw notSupported(attempt, 'it takes no write without response. Leave msg.withoutResponse out');
}

/** The payload that an instruction with the same name and decoder would give. */
function named({ name, uuid, givesFields }: ValueRequest, value: unknown): Readings {
  if (value === undefined) return {};
  return name === undefined && givesFields ? (value as Readings) : { [name ?? uuid]: value };
}

function notifyStep(request: ValueRequest, { uuid, serviceUuid }: Characteristic): NotifyStep {
  const decode = (data: Buffer): Readings[] => [named(request, request.decode(data))];
  return { type: 'read_notify', uuid, serviceUuid, decoder: () => decode };
}
