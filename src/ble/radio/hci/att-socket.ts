// An L2CAP socket on a link's ATT channel, which Node.js cannot open by itself.
import { closeSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import type { Stop } from '../../../base/clock';
import { wireAddress } from './commands';
import type { Peer } from '../peer';

const AF_BLUETOOTH = 31;
const BTPROTO_L2CAP = 0;
// SOCK_SEQPACKET, SOCK_NONBLOCK and SOCK_CLOEXEC.
const SOCKET_TYPE = 5 | 0o4000 | 0o2000000;
const ATT_CHANNEL = 4;
const ADDRESS_TYPE = { public: 1, random: 2 };

/** Returns at once, with the way to close the socket. */
export type OpenAttSocket = (own: Peer, peer: Peer) => Stop;

/** The kernel's `sockaddr_l2`. */
function socketAddress({ address, addressType }: Peer): Buffer {
  return Buffer.of(
    AF_BLUETOOTH,
    0,
    0,
    0,
    ...wireAddress(address),
    ATT_CHANNEL,
    0,
    ADDRESS_TYPE[addressType],
    0,
  );
}

function loadLibc(): Koffi.LibraryHandle | undefined {
  // koffi is built for ARMv7 and later, and an unknown instruction cannot be caught.
  if (String((process.config.variables as { arm_version?: unknown }).arm_version) === '6') return undefined;
  try {
    return (createRequire(__filename)('koffi') as typeof Koffi).load(null);
  } catch {
    return undefined;
  }
}

/** Gives `undefined` where the optional package koffi does not load. */
export function loadAttSockets(): OpenAttSocket | undefined {
  const libc = loadLibc();
  if (!libc) return undefined;
  const socket = libc.func('int socket(int domain, int type, int protocol)');
  const bind = libc.func('int bind(int fd, const void *address, unsigned int length)');
  const connect = libc.func('int connect(int fd, const void *address, unsigned int length)');
  return (own, peer) => {
    const fd = socket(AF_BLUETOOTH, SOCKET_TYPE, BTPROTO_L2CAP) as number;
    if (fd < 0) return () => undefined;
    const [from, to] = [socketAddress(own), socketAddress(peer)];
    // A refusal needs no handling: another program holds the link, or the kernel ends it, which is reported.
    if (bind(fd, from, from.length) === 0) connect(fd, to, to.length);
    return () => closeSync(fd);
  };
}
