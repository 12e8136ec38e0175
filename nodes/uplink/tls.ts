import type { NodeAPI } from 'node-red';
import { EdgeError } from '../../src/base/errors';
import type { TlsOptions } from '../../src/cloud/mqtt/broker-address';

interface TlsConfigNode {
  readonly valid?: boolean;
  addTLSOptions?(options: TlsOptions): TlsOptions;
}

/** Settings that are chosen but broken must never lead to a connection without them. */
export function tlsOptions(red: NodeAPI, id: string): TlsOptions {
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
