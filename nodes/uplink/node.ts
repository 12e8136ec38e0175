import { hostname } from 'node:os';
import type { NodeAPI } from 'node-red';
import { z } from 'zod';
import { EdgeError } from '../../src/base/errors';
import { azureDialect } from '../../src/cloud/azure/azure-dialect';
import type { TlsOptions } from '../../src/cloud/mqtt/broker-address';
import { defaultClientId } from '../../src/cloud/mqtt/client-id';
import { mqttDialect } from '../../src/cloud/mqtt/mqtt-dialect';
import { outboxFolder } from '../../src/cloud/outbox/format';
import { Uplink } from '../../src/cloud/uplink';
import { defineConfigNode } from '../shared/define';
import { choiceSetting, integerSetting, numberSetting, textSetting } from '../shared/settings';
import { logEvents } from './log';
import { uplinkService } from './service';

const settings = z.object({
  kind: choiceSetting('mqtt', 'azure').default('mqtt'),
  url: textSetting().optional(),
  clientId: textSetting().optional(),
  gatewayId: textSetting().optional(),
  tls: textSetting().optional(),
  protocolVersion: integerSetting(4, 5).default(4),
  maxQueueMb: numberSetting(0.001, 1_000_000).default(100),
  maxMessageKb: numberSetting(1, 32_768).default(1024),
  username: textSetting().optional(),
  password: textSetting().optional(),
  connectionString: textSetting().optional(),
});

interface TlsConfigNode {
  readonly valid?: boolean;
  addTLSOptions?(options: TlsOptions): TlsOptions;
}

/** Settings that are chosen but broken must never lead to a connection without them. */
function tlsOptions(red: NodeAPI, id: string): TlsOptions {
  const node = red.nodes.getNode(id) as TlsConfigNode | null;
  if (node?.valid && node.addTLSOptions) {
    const options = node.addTLSOptions({});
    return { ...options, rejectUnauthorized: options.rejectUnauthorized !== false };
  }
  const message =
    'Invalid setting: the TLS settings are missing, disabled, or name a file that cannot be read. ' +
    'Open them from the uplink, correct them and deploy.';
  throw new EdgeError('INVALID_SETTING', message, 'invalid tls');
}

export default defineConfigNode(uplinkService, {
  settings,
  credentials: {
    username: { type: 'text' },
    password: { type: 'password' },
    connectionString: { type: 'password' },
  },
  start(context, { kind, tls, clientId, protocolVersion, gatewayId = hostname(), maxQueueMb, ...rest }) {
    const folder = outboxFolder(context.dataRoot, context.node.id);
    const { clock } = context;
    const common = { ...rest, tls: tls === undefined ? undefined : tlsOptions(context.red, tls) };
    const dialect =
      kind === 'azure'
        ? azureDialect({ ...common, clock })
        : mqttDialect({
            ...common,
            clientId: clientId ?? defaultClientId(folder),
            protocolVersion: protocolVersion === 5 ? 5 : 4,
          });
    const uplink = new Uplink({ dialect, gatewayId, folder, maxBytes: maxQueueMb * 2 ** 20, clock });
    logEvents(context, uplink, dialect.label);
    context.onClose(async (removed) => {
      await uplink.close();
      if (removed && uplink.backlog > 0) {
        context.warn(
          `${uplink.backlog} unsent messages stay in ${folder}, and go out if this uplink returns.`,
        );
      }
    });
    return uplink;
  },
});
