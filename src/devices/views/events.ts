// What happens in a registry, as flows are told of it.
import type { Clock, Stop } from '../../base/clock';
import { addressed } from '../model/addressed';
import type { DeviceRecord } from '../model/device';
import type { Registry } from '../registry';

export interface FlowDevice extends DeviceRecord {
  readonly online: boolean | null;
}

/** A copy, as flows change their messages. It has no readings: those of a pending device must not get out. */
export function forFlows(registry: Registry, record: DeviceRecord): FlowDevice {
  const { tags, services, plan } = record;
  return {
    ...record,
    tags: [...tags],
    services: services && structuredClone(services),
    plan: plan && structuredClone(plan),
    online: registry.availability.isOnline(record.id),
  };
}

export function watchEvents(
  registry: Registry,
  clock: Clock,
  send: (message: Record<string, unknown>) => void,
): Stop {
  const tell = (event: string, record: DeviceRecord | undefined, more?: object): void => {
    if (record)
      send({
        event,
        ...addressed(record),
        timestamp: clock.now(),
        payload: forFlows(registry, record),
        ...more,
      });
  };
  const stops = [
    registry.discovered.listen((id) => tell('discovered', registry.get(id))),
    registry.decided.listen(({ by, before, after }) => {
      if (!after) tell('forgotten', before, { by });
      else if (after.status !== (before?.status ?? 'pending')) tell(after.status, after, { by });
    }),
    registry.availability.changed.listen(({ id, online, isFirst }) => {
      const record = registry.get(id);
      if (record?.status === 'approved') tell(online ? 'online' : 'offline', record, { initial: isFirst });
    }),
    registry.join.changed.listen(({ by }) => {
      const payload = registry.join.state;
      send({ event: payload ? 'joinOpened' : 'joinClosed', timestamp: clock.now(), payload, by });
    }),
  ];
  return () => {
    for (const stop of stops) stop();
  };
}
