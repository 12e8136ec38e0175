// Finds the controller, and says why when that fails.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../../../../base/errors';
import { connectH4, useH4Socket } from '../../hci/h4-socket';
import { leaveRawMode, type HciSocket } from '../../hci/native-socket';
import type { Target } from '../messages';
import { u16 } from '../../hci/commands';
import { Fault } from '../../hci/fault';
import { checkNobleInstalled, loadNoble, type Hci, type Noble } from './noble-api';

const LOOK_AGAIN_MS = 1000;
const MANAGEMENT_SET_POWERED = 0x0005;
const POWER_OFF_MS = 500;
const POWER_OFF_TRIES = 6;
const SYSFS = '/sys/class/bluetooth';

export interface Adapter {
  readonly noble: Noble;
  readonly hci: Hci;
  /** Takes the commands that are not built by noble, and passes them on unchanged. */
  readonly direct: HciSocket;
  /** The kernel uses the controller too, and does part of a host's work. */
  readonly shared: boolean;
  /** Reading can pause. The kernel would drop any kind of packet meanwhile. */
  readonly pausable: boolean;
}

export interface AdapterEvents {
  /** It is not there yet, and is being waited for. */
  readonly waiting: (fault: Fault) => void;
  readonly lost: (fault: Fault) => void;
}

/** Why an adapter is not up, as far as the kernel's files tell. */
export function whyDown(adapter: number, sysfs = SYSFS): Fault {
  const folder = join(sysfs, `hci${adapter}`);
  if (existsSync(sysfs) && !existsSync(folder)) return new Fault('adapterMissing');
  try {
    for (const name of readdirSync(folder).filter((entry) => entry.startsWith('rfkill'))) {
      const isSet = (file: string): boolean => readFileSync(join(folder, name, file), 'utf8').trim() === '1';
      if (isSet('hard'))
        return new Fault('adapterBlocked', 'a switch on the machine, which must be turned on');
      if (isSet('soft')) return new Fault('adapterBlocked', 'rfkill');
    }
  } catch {
    // A container may hide these files.
  }
  return new Fault('adapterDown');
}

function explain(error: unknown, adapter: number): Fault {
  switch (codeOf(error)) {
    case 'EAFNOSUPPORT':
    case 'EPROTONOSUPPORT':
      return new Fault('noBluetooth');
    case 'EPERM':
    case 'EACCES':
      return new Fault('notPermitted');
    case 'ENODEV':
    case 'EPIPE':
      return new Fault('adapterMissing');
    case 'ENETDOWN':
      return whyDown(adapter);
    default:
      return new Fault('unresponsive', messageOf(error));
  }
}

/** Waiting in this process costs a system call a second, far less than starting it again. */
async function waitFor<T>(look: () => T | Fault | Promise<T | Fault>, events: AdapterEvents): Promise<T> {
  for (;;) {
    const found = await look();
    if (!(found instanceof Fault)) return found;
    events.waiting(found);
    await sleep(LOOK_AGAIN_MS);
  }
}

/** Tells noble that no kernel answers a device's signalling for it. */
function claimSignalling(): void {
  process.env.HCI_CHANNEL_USER = '1';
}

async function openSocket(address: string, events: AdapterEvents): Promise<Adapter> {
  const unreachable = (error: unknown): Fault => new Fault('unreachable', codeOf(error) ?? messageOf(error));
  const stream = await waitFor(() => connectH4(address).catch(unreachable), events);
  stream.on('error', (error) => events.lost(unreachable(error)));
  stream.on('close', () => events.lost(unreachable('it closed the connection')));
  useH4Socket(stream);
  claimSignalling();
  const noble = loadNoble();
  const hci = new noble.Hci();
  hci._socket.bindRaw(0);
  return { noble, hci, direct: hci._socket, shared: false, pausable: true };
}

/** noble's own socket may have to stay in raw mode: see `LinkHolder`. */
function openDirect(noble: Noble, adapter: number): HciSocket {
  const socket = new noble.Hci()._socket;
  socket.bindRaw(adapter);
  try {
    leaveRawMode(socket);
  } catch (error) {
    throw explain(error, adapter);
  }
  return socket;
}

/** Takes the adapter from the kernel and bluetoothd until this process ends. Only one that is off can be taken. */
async function openExclusive(noble: Noble, adapter: number, events: AdapterEvents): Promise<Hci> {
  claimSignalling();
  const hci = new noble.Hci();
  const control = new noble.Hci()._socket;
  control.on('error', (error) => events.lost(explain(error, adapter))).bindControl();
  const take = (): unknown => {
    try {
      return hci._socket.bindUser(adapter);
    } catch (error) {
      const code = codeOf(error);
      if (code === 'EBUSY' || code === 'EUSERS') return new Fault('refused', 'another program holds it');
      const down = whyDown(adapter);
      if (down.reason === 'adapterBlocked') return down;
      throw explain(error, adapter);
    }
  };
  await waitFor(async () => {
    let taken = take();
    for (let tries = 0; taken instanceof Fault && tries < POWER_OFF_TRIES; tries++) {
      control.write(Buffer.of(...u16(MANAGEMENT_SET_POWERED, adapter, 1), 0));
      await sleep(POWER_OFF_MS);
      taken = take();
    }
    return taken;
  }, events);
  return hci;
}

async function openHci(adapter: number, exclusive: boolean, events: AdapterEvents): Promise<Adapter> {
  if (process.platform !== 'linux') throw new Fault('notLinux');
  const noble = loadNoble();
  let hci: Hci;
  try {
    hci = new noble.Hci();
  } catch (error) {
    throw explain(error, adapter);
  }
  const socket = hci._socket;
  await waitFor(() => {
    try {
      return socket.bindRaw(adapter);
    } catch (error) {
      if (codeOf(error) === 'ENODEV') return new Fault('adapterMissing');
      throw explain(error, adapter);
    }
  }, events);
  const own = exclusive ? await openExclusive(noble, adapter, events) : undefined;
  await waitFor(() => socket.isDevUp() || whyDown(adapter), events);
  const direct = own?._socket ?? openDirect(noble, adapter);
  for (const each of [socket, direct]) each.on('error', (error) => events.lost(explain(error, adapter)));
  setInterval(() => {
    if (!socket.isDevUp()) events.lost(whyDown(adapter));
  }, LOOK_AGAIN_MS);
  if (own) return { noble, hci: own, direct, shared: false, pausable: false };
  hci.setSocketFilter();
  return { noble, hci, direct, shared: true, pausable: false };
}

/** Rejects with a `Fault` that only a new process can find cured, such as missing capabilities. */
export async function openAdapter(target: Target, events: AdapterEvents): Promise<Adapter> {
  checkNobleInstalled();
  return target.source === 'hci'
    ? openHci(target.adapter, target.exclusive ?? false, events)
    : openSocket(target.address, events);
}
