import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { readAddress } from '../../address';
import type { Peer } from '../peer';
import { OPCODE, type Commands } from './commands';
import { Fault } from './fault';

const BLUETOOTH_4_0 = 6;
// Octets of the supported commands. 36: all that an advertising set needs. 37: extended scanning and connecting.
const EXTENDED_ADVERTISING = { octet: 36, bits: 0x3e };
const EXTENDED_SCANNING = { octet: 37, bits: 0xe0 };
const CODED_PHY_BIT = 0x08;
const EVENT_MASK = [0xff, 0xff, 0xfb, 0xff, 0x07, 0xf8, 0xbf, 0x3d];
// The LE events of Bluetooth 4.0, and the extended forms of those for connections and adverts.
const LE_EVENTS = { legacy: 0x1f, extended: 0x12 };
const STATIC_ADDRESS_BITS = 0xc0;

export const NO_ADDRESS = '00:00:00:00:00:00';

export interface ControllerFeatures {
  /** Linux uses extended commands where it can, after which a controller refuses the legacy ones. */
  readonly extendedScanning: boolean;
  readonly extendedAdvertising: boolean;
  /** Long range. */
  readonly coded: boolean;
  /** Its public address. Where it has none, a random one that the controller must be told before it is used. */
  readonly own: Peer;
  readonly aclBuffers: { readonly length: number; readonly count: number };
}

/** The same at each start, so that other devices know it again. */
function staticAddress(place: string): string {
  const bytes = createHash('sha256').update(`${hostname()} ${place}`).digest();
  bytes.writeUInt8(bytes.readUInt8(5) | STATIC_ADDRESS_BITS, 5);
  return readAddress(bytes, 0);
}

/** Controllers that run Zephyr or NimBLE, such as nRF52 dongles, have no public address. */
async function ownAddress(commands: Commands, place: string): Promise<Peer> {
  const { status, result } = await commands.send(OPCODE.readAddress);
  const address = status === 0 ? readAddress(result, 0) : NO_ADDRESS;
  return address === NO_ADDRESS
    ? { address: staticAddress(place), addressType: 'random' }
    : { address, addressType: 'public' };
}

async function aclBuffers(commands: Commands): Promise<ControllerFeatures['aclBuffers']> {
  const own = await commands.demand(OPCODE.readLeBufferSize);
  const [length, count] = [own.readUInt16LE(0), own.readUInt8(2)];
  if (length > 0 && count > 0) return { length, count };
  const common = await commands.demand(OPCODE.readBufferSize);
  return { length: common.readUInt16LE(0), count: common.readUInt16LE(3) };
}

/**
 * Takes the place of noble's and bleno's start-up, which check no answer and cannot choose the extended commands.
 * `place` tells this controller from the computer's others.
 */
export async function setUp(commands: Commands, shared: boolean, place: string): Promise<ControllerFeatures> {
  const [version = 0] = await commands.demand(OPCODE.readVersion);
  if (version < BLUETOOTH_4_0) throw new Fault('adapterUnsupported', 'it lacks Bluetooth Low Energy');
  const supported = (await commands.send(OPCODE.readCommands)).result;
  const has = ({ octet, bits }: typeof EXTENDED_SCANNING): boolean =>
    ((supported[octet] ?? 0) & bits) === bits;
  const extendedScanning = has(EXTENDED_SCANNING);
  const features = (await commands.send(OPCODE.readLeFeatures)).result[1] ?? 0;
  await commands.send(OPCODE.writeLeHostSupport, [1, 0]);
  // The kernel's masks have all the events that we need, and could not be read in order to be put back.
  if (!shared) {
    const leEvents = [LE_EVENTS.legacy, extendedScanning ? LE_EVENTS.extended : 0, 0, 0, 0, 0, 0, 0];
    await commands.demand(OPCODE.setEventMask, EVENT_MASK);
    await commands.demand(OPCODE.setLeEventMask, leEvents);
  }
  return {
    extendedScanning,
    extendedAdvertising: has(EXTENDED_ADVERTISING),
    coded: extendedScanning && (features & CODED_PHY_BIT) !== 0,
    own: await ownAddress(commands, place),
    aclBuffers: await aclBuffers(commands),
  };
}
