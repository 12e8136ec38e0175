import { createHash } from 'node:crypto';
import { BUCKETS } from './messages';
import { NAME } from './names';

export type ParsedTopic =
  | { readonly kind: 'command' | 'roll-call' | 'checksums' }
  | { readonly kind: 'gateway'; readonly gateway: string }
  | { readonly kind: 'decision'; readonly id: string; readonly bucket: number }
  | { readonly kind: 'heard'; readonly id: string; readonly gateway: string };

export function hashOf(data: string | Buffer): number {
  return createHash('sha256').update(data).digest().readInt32BE();
}

/** Devices are fetched a bucket at a time, as a broker drops what exceeds a client's queue: 1000 on Mosquitto. */
function bucketOf(id: string): number {
  return (hashOf(id) >>> 24) % BUCKETS;
}

export function decodeId(level: string): string | undefined {
  try {
    return decodeURIComponent(level);
  } catch {
    return undefined;
  }
}

export class Topics {
  readonly command: string;
  readonly rollCall: string;
  readonly checksums: string;
  private readonly prefix: string;
  /** A device's topics arrive together, and spelling them takes a hash. */
  private last = { id: '', topic: '' };

  constructor(site: string) {
    this.prefix = `edge-site/${site}/`;
    this.command = `${this.prefix}command`;
    this.rollCall = `${this.prefix}roll-call`;
    this.checksums = `${this.prefix}checksums`;
  }

  gateway(name: string): string {
    return `${this.prefix}gateways/${name}`;
  }

  bucket(bucket: number): string {
    return `${this.prefix}devices/${bucket}/#`;
  }

  decision(id: string): string {
    return `${this.device(id)}/decision`;
  }

  heard(id: string, gateway: string): string {
    return `${this.device(id)}/heard/${gateway}`;
  }

  /** `undefined` for a topic that is not spelled as this class would spell it. */
  parse(topic: string): ParsedTopic | undefined {
    const [kind, second = '', level = '', leaf, gateway = ''] = topic.slice(this.prefix.length).split('/');
    if (kind === 'command' || kind === 'roll-call' || kind === 'checksums') return { kind };
    if (kind === 'gateways') return NAME.test(second) ? { kind: 'gateway', gateway: second } : undefined;
    const id = decodeId(level);
    if (!id) return undefined;
    if (leaf === 'decision')
      return topic === this.decision(id) ? { kind: leaf, id, bucket: Number(second) } : undefined;
    return NAME.test(gateway) && topic === this.heard(id, gateway)
      ? { kind: 'heard', id, gateway }
      : undefined;
  }

  private device(id: string): string {
    if (this.last.id !== id) {
      const level = encodeURIComponent(id).replaceAll('%3A', ':');
      this.last = { id, topic: `${this.prefix}devices/${bucketOf(id)}/${level}` };
    }
    return this.last.topic;
  }
}
