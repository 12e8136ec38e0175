import { Commands, EVENT, OPCODE, PACKET } from '../hci/commands';
import { parseConnection, parseDisconnection } from '../hci/link-events';
import { LinkHolder } from '../hci/link-holder';
import { setUp } from '../hci/set-up';
import { Advertiser } from './advertiser';
import type { Bleno } from './bleno-api';
import type { HostSettings } from './messages';

const REFUSE_KEY = 0x201b;
/** Other answers, even those to another program, would make bleno send commands. */
const ANSWERS_FOR_BLENO: readonly number[] = [OPCODE.reset, REFUSE_KEY];

function isForBleno(packet: Buffer): boolean {
  if (packet[0] !== PACKET.event) return true;
  if (packet[1] === EVENT.commandComplete) return ANSWERS_FOR_BLENO.includes(packet.readUInt16LE(4));
  return packet[1] === EVENT.packetsCompleted || packet[1] === EVENT.encryptionChanged;
}

/**
 * Starts bleno, and leaves it only the carrying of our own link. Its own start-up would overwrite the kernel's event
 * masks, it knows only the legacy commands and events, and it takes any link on the adapter for its own.
 */
export async function startController(
  bleno: Bleno,
  settings: HostSettings,
  failed: (error: unknown) => void,
): Promise<Advertiser> {
  const { target, services } = settings;
  const hci = bleno._bindings._hci;
  const commands = new Commands(hci._socket, hci.STATUS_MAPPER);
  const toBleno = hci.onSocketData.bind(hci);
  hci.onSocketData = (packet) => {
    if (packet[0] === PACKET.event) commands.receive(packet);
    if (isForBleno(packet)) toBleno(packet);
  };
  hci.setAdvertiseEnable = () => undefined;
  await new Promise<void>((resolve) => {
    hci.initDev = resolve;
    // The first such listener makes bleno open the adapter. It never learns that this is on.
    bleno.on('stateChange', (state: string) => failed(`the adapter's state is ${state}`));
  });
  hci.initDev = () => failed('the adapter was reset');

  const shared = target.source === 'hci' && !process.env.HCI_CHANNEL_USER;
  const holder = shared ? LinkHolder.replace(hci._socket, commands) : undefined;
  const features = await setUp(
    commands,
    shared,
    target.source === 'hci' ? `hci${target.adapter}` : target.address,
  );
  const { own, aclBuffers } = features;
  Object.assign(hci, own, { _aclMtu: aclBuffers.length, _aclMaxInProgress: aclBuffers.count });
  const advertiser = new Advertiser(commands, features, settings);
  process.prependListener('exit', () => advertiser.stop());

  let link: number | undefined;
  hci._socket.on('data', (packet: Buffer) => {
    if (packet[0] !== PACKET.event) return;
    const made = parseConnection(packet);
    if (made?.status === 0 && !made.central && services.length > 0 && link === undefined) {
      link = made.handle;
      advertiser.linkStarted();
      holder?.hold(made).catch(failed);
      toBleno(made.packet);
    } else if (link !== undefined && parseDisconnection(packet)?.handle === link) {
      holder?.release(link);
      link = undefined;
      toBleno(packet);
      advertiser.linkEnded().catch(failed);
    }
  });
  return advertiser;
}
