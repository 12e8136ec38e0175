// Joins a device list to its site through an uplink.
import { z } from 'zod';
import type { Clock } from '../../src/base/clock';
import { EdgeError } from '../../src/base/errors';
import type { Hub as AzureHub } from '../../src/cloud/azure/hub';
import { compileTopic } from '../../src/cloud/model/topic';
import type { Uplink } from '../../src/cloud/uplink';
import type { Hub } from '../../src/devices/fleet/protocol/channel';
import type { Member, Sync } from '../../src/devices/fleet/state/member';
import type { Registry } from '../../src/devices/registry';
import { SideChannel } from '../../src/cloud/mqtt/side-channel';
import { BrokerSync } from '../../src/devices/fleet/broker/broker-sync';
import { NAME, NAME_RULE } from '../../src/devices/fleet/protocol/names';
import { Site } from '../../src/devices/fleet/site';
import { TwinSync } from '../../src/devices/fleet/twin/twin-sync';
import type { NodeContext } from '../shared/context';
import { textSetting } from '../shared/settings';
import { uplinkService } from '../uplink/service';

// A hub has no topics. A waiting event goes here if its uplink is changed to a broker.
const EVENT_TOPIC = 'edge/{{gatewayId}}/discovered';

const name = z.string({ error: NAME_RULE }).regex(NAME, NAME_RULE);

export const siteSettings = z.object({
  uplink: textSetting().optional(),
  site: name.default('default'),
  gateway: name.optional(),
  siteSecret: textSetting().optional(),
});

function hubOf(uplink: Uplink, hub: AzureHub, clock: Clock): Hub {
  const { link } = uplink;
  return {
    changed: link.changed,
    fault() {
      if (link.state.kind === 'fault') return link.state.error.message;
      return link.online ? undefined : 'Connecting to the hub.';
    },
    onTwin: (listener) => hub.onTwin(listener),
    onMethod: (method, handler) => hub.onMethod(method, handler),
    report: (patch) => hub.report(patch),
    async sendEvent(event) {
      const notes = { properties: { 'edge-event': 'discovered' } };
      const body = JSON.stringify(event);
      await uplink.send({
        topic: compileTopic(EVENT_TOPIC, uplink.gatewayId)({}),
        body,
        content: 'json',
        qos: 1,
        retain: false,
        time: clock.now(),
        notes,
      });
    },
  };
}

function startSync(uplink: Uplink, member: Member): Sync {
  const { site, gateway, clock } = member;
  const { hub, dialect } = uplink;
  if (hub) return new TwinSync(member, hubOf(uplink, hub, clock));
  const clientId = `edge-site-${site}-${gateway}`;
  return new BrokerSync(member, (will) => new SideChannel({ dialect, clientId, will, clock }));
}

/** Checks the settings and holds the uplink, and gives the step that joins. */
function prepare(
  context: NodeContext,
  registry: Registry,
  settings: z.output<typeof siteSettings>,
): () => void {
  const uplink = context.use(uplinkService, settings.uplink);
  const gateway = settings.gateway ?? uplink.gatewayId;
  if (!NAME.test(gateway))
    throw new EdgeError(
      'INVALID_SETTING',
      `The gateway's name ${NAME_RULE}. Give it one in the device list.`,
    );
  return () => {
    const site = new Site({
      registry,
      gateway,
      site: settings.site,
      secret: settings.siteSecret,
      clock: context.clock,
      startSync: (member) => startSync(uplink, member),
      log: (error) => context.logFault(error),
    });
    context.onClose(() => site.close());
  };
}

/** Takes the place of the list that has joined, after the deploy that removes it or takes it out of the site. */
function standBy(context: NodeContext, registry: Registry, join: () => void): void {
  context.warn('Another device list with the same store has joined a site already. That one holds for both.');
  const takeOver = (): void => {
    if (registry.site) return;
    context.log('The other device list with the same store has left its site, so this one joins.');
    join();
  };
  context.red.events.on('flows:started', takeOver);
  context.onClose(() => void context.red.events.off('flows:started', takeOver));
}

/** A broken uplink costs the site, never the list: the gateway goes on from what it knows. */
export function joinSite(
  context: NodeContext,
  registry: Registry,
  settings: z.output<typeof siteSettings>,
): void {
  if (settings.uplink === undefined) return;
  try {
    const join = prepare(context, registry, settings);
    if (registry.site) standBy(context, registry, join);
    else join();
  } catch (error) {
    if (!(error instanceof EdgeError)) throw error;
    context.logFault(new EdgeError(error.code, `This gateway works without its site. ${error.message}`));
  }
}
