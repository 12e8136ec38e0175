import type { Agent } from 'node:http';
import type { IClientOptions } from 'mqtt';
import { EdgeError } from '../../base/errors';

export interface Proxy {
  /** Its host and port alone, since its address may hold a login. */
  readonly label: string;
  readonly options: IClientOptions;
}

/** The proxy that the environment names for a WebSocket, if `no_proxy` does not spare its host. */
export async function proxyFor(wanted: IClientOptions): Promise<Proxy | undefined> {
  const { protocol, hostname = '', port = 0, wsOptions } = wanted;
  if (protocol !== 'ws' && protocol !== 'wss') return undefined;
  const { getProxyForUrl } = await import('proxy-from-env');
  const schemes = protocol === 'wss' ? ['wss', 'https'] : ['ws', 'https', 'http'];
  // `all_proxy` answers for every scheme, and often names a SOCKS proxy that is meant for other programs.
  const forOthers = getProxyForUrl(`other://${hostname}:${port}`);
  const found = schemes
    .map((scheme) => getProxyForUrl(`${scheme}://${hostname}:${port}`))
    .find((each) => each !== '' && !(each === forOthers && /^socks/i.test(each)));
  if (found === undefined) return undefined;
  // The library gives a bare host and port the scheme that was asked for.
  const address = found.replace(/^wss?:/, 'http:');
  if (!URL.canParse(address) || !/^https?:/i.test(address)) {
    const message =
      "The proxy in Node-RED's environment is no HTTP proxy. Set https_proxy to an address such as " +
      'http://proxy.local:3128, or name the broker in no_proxy, and restart Node-RED. Messages wait on disk.';
    throw new EdgeError('BROKER_PROXY', message, 'invalid proxy');
  }
  const { HttpsProxyAgent } = await import('https-proxy-agent');
  // It is what `ws` needs, though it does not extend Node.js's class.
  const agent = new HttpsProxyAgent(address) as unknown as Agent;
  return { label: new URL(address).host, options: { wsOptions: { ...wsOptions, agent } } };
}
