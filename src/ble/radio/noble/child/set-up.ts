import type { Adapter } from './adapter';
import { OPCODE, type Commands } from './commands';
import { Fault } from './fault';

const BLUETOOTH_4_0 = 6;
// Octet 37 of the supported commands: extended scan parameters, scan enable and create connection.
const EXTENDED_OCTET = 37;
const EXTENDED_BITS = 0xe0;
const CODED_PHY_BIT = 0x08;

export interface ControllerFeatures {
  /** Linux then uses the extended commands, after which a controller refuses the legacy ones. */
  readonly extended: boolean;
  /** Long range. */
  readonly coded: boolean;
}

/** Takes the place of noble's start-up, which checks no answer and cannot choose the extended commands. */
export async function setUp({ hci, shared }: Adapter, commands: Commands): Promise<ControllerFeatures> {
  // A reset would cut off the kernel's other users, such as a keyboard.
  if (!shared) await commands.demand(OPCODE.reset);
  await commands.demand(OPCODE.setEventMask, () => hci.setEventMask());
  const [version = 0] = await commands.demand(OPCODE.readVersion);
  if (version < BLUETOOTH_4_0) throw new Fault('adapterUnsupported');
  // A process that was killed may have left an attempt running.
  if (shared) await commands.send(OPCODE.cancelConnect);

  const supported = (await commands.send(OPCODE.readCommands)).result[EXTENDED_OCTET] ?? 0;
  const features = (await commands.send(OPCODE.readLeFeatures)).result[1] ?? 0;
  const extended = (supported & EXTENDED_BITS) === EXTENDED_BITS;
  hci._isExtended = extended;
  await commands.send(OPCODE.writeLeHostSupport, () => hci.writeLeHostSupported());
  await commands.demand(OPCODE.setLeEventMask, () => hci.setLeEventMask());

  const own = await commands.demand(OPCODE.readLeBufferSize);
  if (own.readUInt16LE(0) > 0 && own.readUInt8(2) > 0)
    hci.setAclBuffers(own.readUInt16LE(0), own.readUInt8(2));
  else {
    const common = await commands.demand(OPCODE.readBufferSize);
    hci.setAclBuffers(common.readUInt16LE(0), common.readUInt16LE(3));
  }
  return { extended, coded: extended && (features & CODED_PHY_BIT) !== 0 };
}
