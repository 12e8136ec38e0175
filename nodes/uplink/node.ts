import { hostname } from 'node:os';
import { azureDialect } from '../../src/cloud/azure/azure-dialect';
import type { TlsOptions } from '../../src/cloud/mqtt/broker-address';
import { defaultClientId } from '../../src/cloud/mqtt/client-id';
import { compileStatusTopic } from '../../src/cloud/mqtt/gateway-status';
import { mqttDialect } from '../../src/cloud/mqtt/mqtt-dialect';
import { outboxFolder } from '../../src/cloud/outbox/format';
import { Uplink, type UplinkOptions } from '../../src/cloud/uplink';
import { defineConfigNode } from '../shared/define';
import { logEvents } from './log';
import { addQueueRoutes, type Served } from './queue-routes';
import { serveQueue } from './serve-queue';
import { uplinkService } from './service';
import { settings, type Settings } from './settings';
import { isTrialOver } from './trial';
import { addTestRoute } from './test-route';
import { tlsOptions } from './tls';

// Even the smallest hub takes 100 a second, but from all its devices together.
const HUB_PER_SECOND = 50;

type Common = Omit<UplinkOptions, 'dialect'>;

function toHub(wanted: Settings, tls: TlsOptions | undefined, common: Common): UplinkOptions {
  const { clock, gatewayId, folder } = common;
  const { enrolment: method, idScope, registrationId, enrolmentKey: key, provisioningHost: host } = wanted;
  const file = `${folder}.hub.json`;
  const enrolment =
    method === 'none' ? undefined : { method, idScope, registrationId, key, host, gatewayId, file };
  const dialect = azureDialect({ ...wanted, tls, enrolment, clock });
  return { ...common, dialect, maxPerSecond: wanted.maxPerSecond ?? HUB_PER_SECOND };
}

function toBroker(wanted: Settings, tls: TlsOptions | undefined, common: Common): UplinkOptions {
  const { maxPerSecond, keepSession } = wanted;
  const clientId = wanted.clientId ?? defaultClientId(common.folder);
  const protocolVersion = wanted.protocolVersion === 5 ? 5 : 4;
  const dialect = mqttDialect({ ...wanted, tls, clientId, protocolVersion });
  const statusTopic = wanted.statusTopic && compileStatusTopic(wanted.statusTopic, common.gatewayId);
  return { ...common, dialect, maxPerSecond, keepSession, statusTopic };
}

export default defineConfigNode(uplinkService, {
  settings,
  credentials: {
    username: { type: 'text' },
    password: { type: 'password' },
    connectionString: { type: 'password' },
    enrolmentKey: { type: 'password' },
  },
  setUp(red) {
    const served = new Map<string, Served>();
    addTestRoute(red);
    addQueueRoutes(red, served);
    return { served, namedOrphans: new Set<string>() };
  },
  start(context, wanted, queues) {
    const { gatewayId = hostname(), maxQueueMb, whenFull, catchUpPerSecond } = wanted;
    const folder = outboxFolder(context.dataRoot, context.node.id);
    const tls = wanted.tls === undefined ? undefined : tlsOptions(context.red, wanted.tls);
    const common = {
      gatewayId,
      folder,
      maxBytes: maxQueueMb * 2 ** 20,
      whenFull,
      catchUpPerSecond,
      clock: context.clock,
      isTrialOver,
    };
    const uplink = new Uplink((wanted.kind === 'azure' ? toHub : toBroker)(wanted, tls, common));
    logEvents(context, uplink);
    context.onClose(async (removed) => {
      await uplink.close();
      if (removed && uplink.backlog > 0) {
        context.warn(
          `${uplink.backlog} unsent messages stay in ${folder}, and go out if this uplink returns or another adopts them.`,
        );
      }
    });
    serveQueue(context, uplink, queues);
    return uplink;
  },
});
