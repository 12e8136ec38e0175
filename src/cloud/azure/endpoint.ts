import { parseBrokerAddress, type BrokerAddress, type TlsOptions } from '../mqtt/broker-address';

export interface Transport {
  readonly tls?: TlsOptions;
  /** Port 443, for networks that bar 8883. */
  readonly webSockets?: boolean;
}

/** How to reach a hub or the provisioning service at `host`. The keep-alive is the official client's. */
export function azureAddress(host: string, { tls, webSockets }: Transport): BrokerAddress {
  const url = webSockets ? `wss://${host}/$iothub/websocket` : `mqtts://${host}`;
  const { label, options } = parseBrokerAddress(url, tls);
  return { label, options: { ...options, protocolVersion: 4, keepalive: 180 } };
}
