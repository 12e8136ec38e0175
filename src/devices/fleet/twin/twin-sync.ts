import { isDeepStrictEqual } from 'node:util';
import type { Stop } from '../../../base/clock';
import { EdgeError, toEdgeError } from '../../../base/errors';
import { quote } from '../../../base/text';
import { isObject } from '../../../base/values';
import type { Hearing } from '../../model/api-types';
import type { Hub } from '../protocol/channel';
import { applyCommand, checkCommand, wouldLiftRuling, type CheckedCommand } from '../state/commands';
import { canonical } from '../protocol/decisions';
import type { Entry } from '../state/entry';
import type { Member, Sync } from '../state/member';
import { commandMessage } from '../protocol/messages';
import { pinnedTo } from '../state/plan-assignment';
import { malformed } from '../protocol/message-signer';
import { decodeId, hashOf } from '../protocol/topics';
import { twinFull, TwinReporter } from './twin-reporter';

const METHOD = 'edgeDecide';
const CLOUD = 'cloud';
const REFUSALS: Readonly<Record<string, number>> = { SYNC_UNSIGNED: 401, SYNC_COMMAND_OLD: 409 };

/** A site that is ruled from an Azure IoT Hub. Its gateways hear the hub, and not each other. */
export class TwinSync implements Sync {
  private readonly reporter: TwinReporter;
  private readonly stops: Stop[];

  constructor(
    private readonly member: Member,
    private readonly hub: Hub,
  ) {
    this.reporter = new TwinReporter(member, hub);
    let fault = hub.fault();
    this.stops = [
      hub.onTwin((desired, reported) => {
        this.follow(desired.edge);
        this.reporter.resume(reported);
      }),
      hub.onMethod(METHOD, (payload) => this.decide(payload)),
      hub.changed.listen(() => {
        if (fault === hub.fault()) return;
        fault = hub.fault();
        member.registry.stateChanged.emit();
      }),
    ];
  }

  overview(): ReturnType<Sync['overview']> {
    const fault = this.hub.fault();
    const { omitted } = this.reporter;
    const connected = fault === undefined;
    const problem = fault ?? (omitted > 0 ? twinFull(omitted).message : null);
    return { connected, problem, gateways: [{ name: this.member.gateway, online: connected }] };
  }

  heardBy(): readonly Hearing[] {
    return [];
  }

  readBy(id: string): string | null {
    return pinnedTo(this.member.registry.get(id)) ?? null;
  }

  runsHere(id: string): boolean {
    return (this.readBy(id) ?? this.member.gateway) === this.member.gateway;
  }

  close(): Promise<void> {
    for (const stop of this.stops) stop();
    this.reporter.stop();
    return Promise.resolve();
  }

  private read(command: unknown): CheckedCommand {
    const { signer, topics, registry } = this.member;
    return checkCommand(signer.check(topics.command, command, commandMessage), registry);
  }

  /** The twin comes whole at every connection, so only a device's entry that has changed is a decision. */
  private follow(edge: unknown): void {
    const { decisionStore, report } = this.member;
    const devices = isObject(edge) && isObject(edge.devices) ? edge.devices : {};
    const named = new Set<string>();
    let areAllRead = true;
    for (const [key, given] of Object.entries(devices)) {
      try {
        if (!isObject(given)) throw malformed(`desired.edge.devices.${key}`, 'it is not an object');
        const command = this.read({ ...given, id: decodeId(key) });
        named.add(command.id);
        decisionStore.revise(command.id, command.protocol, (entry) => this.applyDesired(entry, command));
      } catch (error) {
        areAllRead = false;
        report(error);
      }
    }
    // One that is removed and put back is a new decision; one that was unreadable for a while is not.
    for (const id of areAllRead ? decisionStore.ids() : []) {
      const entry = decisionStore.get(id);
      if (entry?.desired !== undefined && !named.has(id))
        decisionStore.revise(id, entry.protocol, (now) => ({ ...now, desired: undefined }));
    }
  }

  private applyDesired(entry: Entry, command: CheckedCommand): Entry {
    const { status, ...details } = command.values;
    const desired = {
      status: hashOf(canonical([status, command.serial])),
      details: hashOf(canonical(details)),
    };
    if (isDeepStrictEqual(desired, entry.desired)) return entry;
    // A new alias beside an old approval is no new approval.
    let isRuling = status !== undefined && desired.status !== entry.desired?.status;
    const isDetailed = desired.details !== entry.desired?.details;
    if (isRuling && entry.untold && wouldLiftRuling(entry.decisions, command)) {
      const message = `The twin would lift a ruling against ${quote(command.id)} that was made here before the hub knew of it, so the ruling stands. To lift it, change the entry's serial.`;
      this.member.report(new EdgeError('SYNC_CONFLICT', message));
      isRuling = false;
    }
    const values = { ...(isRuling && { status }), ...((isDetailed || isRuling) && details) };
    if (Object.keys(values).length === 0) return { ...entry, desired };
    const decisions = this.member.decisionStore.write(entry.decisions, values, CLOUD, CLOUD);
    return { ...entry, desired, decisions, untold: entry.untold === true && !isRuling };
  }

  /** A method is called only while both ends are there, so it needs no serial to lift a ruling. */
  private async decide(payload: unknown): Promise<{ status: number; payload: unknown }> {
    const { registry, report } = this.member;
    let command: CheckedCommand | undefined;
    try {
      command = this.read(payload);
      await this.execute(command);
      return {
        status: 200,
        payload: { id: command.id, status: registry.get(command.id)?.status ?? 'forgotten' },
      };
    } catch (thrown) {
      const { code, message } = toEdgeError(thrown);
      report(thrown);
      return { status: REFUSALS[code] ?? (command ? 503 : 400), payload: { error: { code, message } } };
    }
  }

  private async execute(command: CheckedCommand): Promise<void> {
    const { decisionStore, clock } = this.member;
    let refusal: EdgeError | undefined;
    decisionStore.revise(command.id, command.protocol, (entry) => {
      const decisions =
        command.serial === undefined
          ? decisionStore.write(entry.decisions, command.values, CLOUD, CLOUD)
          : applyCommand(entry.decisions, command, clock.now(), CLOUD);
      if (!(decisions instanceof EdgeError)) return { ...entry, decisions };
      refusal = decisions;
      return entry;
    });
    const fault = (await decisionStore.idle()) ?? refusal;
    if (fault) throw fault;
  }
}
