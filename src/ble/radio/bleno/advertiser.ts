import { addressBytes } from '../../address';
import { H4 } from '../hci/h4-framer';
import type { VirtualAdvert } from '../virtual-device';
import type { Bleno } from './bleno-api';

// Bluetooth Core Specification, volume 4, part E, 7.8.4 and 7.8.5.
const SET_RANDOM_ADDRESS = 0x2005;
const SET_ADVERTISING_PARAMETERS = 0x2006;
const KIND = { connectable: 0, scannable: 2, broadcast: 3 };
const INTERVAL = { unitMs: 0.625, least: 0x20, most: 0x4000 };
const ALL_CHANNELS = 0x07;
const LONGEST_DATA = 31;

/** Keeps the controller sending the latest advert. A public address is always the adapter's own. */
export class Advertiser {
  /** What can only change while advertising is off. */
  private setUp = '';

  constructor(
    private readonly bleno: Bleno,
    private readonly intervalMs: number,
    private readonly connectable: boolean,
  ) {}

  send(advert: VirtualAdvert): void {
    const { data, scanResponse = Buffer.alloc(0) } = advert;
    if (Math.max(data.length, scanResponse.length) > LONGEST_DATA) {
      throw new Error(`an advert or scan response holds at most ${LONGEST_DATA} bytes`);
    }
    const unconnectableKind = advert.scanResponse ? KIND.scannable : KIND.broadcast;
    const kind = this.connectable ? KIND.connectable : unconnectableKind;
    const randomAddress = advert.addressType === 'random' ? advert.address : undefined;
    const setUp = `${kind} ${randomAddress ?? 'public'}`;
    if (setUp === this.setUp) {
      this.bleno._bindings._hci.setAdvertisingData(data);
      this.bleno._bindings._hci.setScanResponseData(scanResponse);
      return;
    }
    // bleno has turned advertising off by the time it is first ready.
    if (this.setUp !== '') this.bleno.stopAdvertising();
    this.setUp = setUp;
    if (randomAddress !== undefined) this.command(SET_RANDOM_ADDRESS, addressBytes(randomAddress).reverse());
    this.command(SET_ADVERTISING_PARAMETERS, this.parameters(kind, randomAddress !== undefined));
    this.bleno.startAdvertisingWithEIRData(data, scanResponse);
  }

  private parameters(kind: number, random: boolean): Buffer {
    const units = Math.round(this.intervalMs / INTERVAL.unitMs);
    const interval = Math.min(Math.max(units, INTERVAL.least), INTERVAL.most);
    const parameters = Buffer.alloc(15);
    parameters.writeUInt16LE(interval, 0);
    parameters.writeUInt16LE(interval, 2);
    parameters.writeUInt8(kind, 4);
    parameters.writeUInt8(random ? 1 : 0, 5);
    parameters.writeUInt8(ALL_CHANNELS, 13);
    return parameters;
  }

  private command(opcode: number, parameters: Buffer): void {
    const header = Buffer.from([H4.command, opcode & 0xff, opcode >> 8, parameters.length]);
    this.bleno._bindings._hci._socket.write(Buffer.concat([header, parameters]));
  }
}
