import type { Bleno, CharacteristicOptions, Respond } from './bleno-api';
import { ATT_SUCCESS, type FromHost, type ServiceLayout } from './messages';

const ATT_INVALID_OFFSET = 0x07;
const MOST_WAITING_INDICATIONS = 1000;
const MOST_WAITING_PACKETS = 10_000;

/** ATT has no 32-bit UUIDs. */
function toBlenoUuid(uuid: string): string {
  return uuid.length === 8 ? `${uuid}00001000800000805f9b34fb` : uuid;
}

/** Serves a device's characteristics through bleno, passing each request on to the parent process. */
export class GattServer {
  private requests = 0;
  /** ATT allows one request at a time. */
  private awaited: { request: number; respond: Respond } | undefined;
  private readonly subscribers = new Map<number, (data: Buffer) => void>();
  /** The first is on the air, and the next may only follow its confirmation. */
  private indications: (() => void)[] = [];

  constructor(
    private readonly bleno: Bleno,
    services: readonly ServiceLayout[],
    private readonly sendToParent: (message: FromHost) => void,
  ) {
    const served = services.map(({ uuid, characteristics }) => ({
      uuid: toBlenoUuid(uuid),
      characteristics: characteristics.map((layout) => new bleno.Characteristic(this.serve(layout))),
    }));
    bleno.setServices(served.map((service) => new bleno.PrimaryService(service)));
  }

  answer(request: number, attCode: number, data?: Buffer): void {
    if (this.awaited?.request !== request) return;
    const { respond } = this.awaited;
    this.awaited = undefined;
    respond(attCode, data);
  }

  notify(index: number, data: Buffer): void {
    // bleno queues without limit what a slow link has not yet taken.
    if ((this.bleno._bindings._hci._aclOutQueue?.length ?? 0) >= MOST_WAITING_PACKETS) return;
    this.subscribers.get(index)?.(data);
  }

  /** bleno would send a late answer to whoever connects next. */
  linkEnded(): void {
    this.awaited = undefined;
    this.indications = [];
    this.subscribers.clear();
  }

  private serve({
    index,
    uuid,
    properties,
  }: ServiceLayout['characteristics'][number]): CharacteristicOptions {
    // The parts of a long read all come from the value that its first part got.
    let value: Buffer = Buffer.alloc(0);
    return {
      uuid: toBlenoUuid(uuid),
      properties,
      onReadRequest: (offset, respond) => {
        if (offset > 0) {
          respond(offset > value.length ? ATT_INVALID_OFFSET : ATT_SUCCESS, value.subarray(offset));
          return;
        }
        const request = this.expectAnswer((attCode, data = Buffer.alloc(0)) => {
          value = data;
          respond(attCode, data);
        });
        this.sendToParent({ type: 'read', request, index });
      },
      onWriteRequest: (data, offset, withoutResponse, respond) => {
        if (offset > 0) {
          respond(ATT_INVALID_OFFSET);
          return;
        }
        const request = withoutResponse ? ++this.requests : this.expectAnswer(respond);
        this.sendToParent({ type: 'write', request, index, data });
      },
      onSubscribe: (_maxSize, send) => {
        const indicate = (data: Buffer): void => this.indicate(() => send(data));
        this.subscribers.set(index, properties.includes('notify') ? send : indicate);
        this.sendToParent({ type: 'subscribe', index });
      },
      onUnsubscribe: () => {
        this.subscribers.delete(index);
        this.sendToParent({ type: 'unsubscribe', index });
      },
      onIndicate: () => {
        this.indications.shift();
        // bleno forgets what it last indicated just after this call.
        const next = this.indications[0];
        if (next) queueMicrotask(next);
      },
    };
  }

  private expectAnswer(respond: Respond): number {
    this.awaited = { request: ++this.requests, respond };
    return this.awaited.request;
  }

  private indicate(send: () => void): void {
    if (this.indications.length >= MOST_WAITING_INDICATIONS) this.indications.splice(1, 1);
    if (this.indications.push(send) === 1) send();
  }
}
