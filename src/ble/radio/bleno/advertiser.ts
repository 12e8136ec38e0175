import { OPCODE, type Commands } from '../hci/commands';
import type { ControllerFeatures } from '../hci/set-up';
import type { Peer } from '../peer';
import type { VirtualAdvert } from '../virtual-device';
import {
  EXTENDED,
  LEGACY,
  LONGEST_DATA,
  type AdvertisingCommands,
  type AdvertKind,
} from './advertising-commands';
import type { HostSettings } from './messages';

const INTERVAL = { unitMs: 0.625, least: 0x20, most: 0x4000 };

/** Keeps the controller sending the latest advert, except during a link. A public address is always the adapter's own. */
export class Advertiser {
  private readonly set: AdvertisingCommands;
  private advert: VirtualAdvert;
  /** What can only change while advertising is off. */
  private setUp = '';
  private state: 'off' | 'on' | 'linked' = 'off';
  private last: Promise<void> = Promise.resolve();
  private queued = false;

  constructor(
    private readonly commands: Commands,
    private readonly features: ControllerFeatures,
    private readonly settings: HostSettings,
  ) {
    this.set = features.extendedAdvertising ? EXTENDED : LEGACY;
    this.advert = settings.advert;
  }

  /** Rejects if the controller refuses. An advert that still waits its turn is replaced. */
  send(advert = this.advert): Promise<void> {
    this.advert = advert;
    if (this.queued) return this.last;
    this.queued = true;
    return (this.last = this.last.then(() => {
      this.queued = false;
      return this.apply(this.advert);
    }));
  }

  /** The controller has stopped advertising by itself. */
  linkStarted(): void {
    this.state = 'linked';
  }

  linkEnded(): Promise<void> {
    this.state = 'off';
    return this.send();
  }

  /** For the process's last moment, so it awaits no answer. */
  stop(): void {
    this.commands.write(...this.set.enable(false));
  }

  private async apply(advert: VirtualAdvert): Promise<void> {
    const { commands, set } = this;
    const { data, scanResponse = Buffer.alloc(0) } = advert;
    if (Math.max(data.length, scanResponse.length) > LONGEST_DATA) {
      throw new Error(`an advert or scan response holds at most ${LONGEST_DATA} bytes`);
    }
    if (this.isLinked()) return;
    const unconnectableKind = advert.scanResponse ? 'scannable' : 'broadcast';
    const kind = this.settings.services.length > 0 ? 'connectable' : unconnectableKind;
    await this.configure(kind, advert.addressType === 'random' ? advert : this.features.own);
    if (kind !== 'broadcast') await commands.demand(...set.scanResponse(scanResponse));
    await commands.demand(...set.data(data));
    if (this.state !== 'off') return;
    this.state = 'on';
    await commands.demand(...set.enable(true));
  }

  private isLinked(): boolean {
    return this.state === 'linked';
  }

  private async configure(kind: AdvertKind, { address, addressType }: Peer): Promise<void> {
    const { commands, set } = this;
    const setUp = `${kind} ${address} ${addressType}`;
    if (setUp === this.setUp) return;
    this.setUp = setUp;
    // A controller may refuse this when it is not advertising, which does no harm.
    await commands.send(...set.enable(false));
    if (!this.isLinked()) this.state = 'off';
    const units = Math.round(this.settings.advertIntervalMs / INTERVAL.unitMs);
    const interval = Math.min(Math.max(units, INTERVAL.least), INTERVAL.most);
    await commands.demand(...set.parameters(kind, interval, addressType === 'random'));
    if (addressType === 'public' || (await commands.send(...set.randomAddress(address))).status === 0) return;
    // A legacy controller takes no address while it scans. A radio on this adapter starts its scan again by itself.
    if (set === LEGACY) await commands.send(OPCODE.enableScan, [0, 0]);
    await commands.demand(...set.randomAddress(address));
  }
}
