// The part of @abandonware/bluetooth-hci-socket that is used. `leaveRawMode` leans on its internals, hence the exact version.
import type { EventEmitter } from 'node:events';
import { codeOf } from '../../../base/errors';

export const NATIVE_SOCKET = '@abandonware/bluetooth-hci-socket';

export interface HciSocket extends EventEmitter {
  bindRaw(adapter: number): unknown;
  bindUser(adapter: number): unknown;
  bindControl(): void;
  isDevUp(): boolean;
  start(): void;
  stop(): void;
  write(packet: Buffer): void;
}

/**
 * Makes a socket that is bound raw pass packets unchanged. In its raw mode, it claims the ATT channel of every link
 * that it sees, and swaps a connect command for a call to the kernel, which blocks the whole process for up to 40 s,
 * cannot be cancelled, and ignores our timing unless we are root. A second bind is refused, but ends that mode.
 */
export function leaveRawMode(socket: HciSocket): void {
  try {
    socket.bindControl();
  } catch (error) {
    if (codeOf(error) !== 'EALREADY') throw error;
  }
}
