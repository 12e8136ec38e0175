import type { Stop } from '../../../base/clock';
import { readAddress } from '../../address';
import { loadAttSockets, type OpenAttSocket } from './att-socket';
import { OPCODE, type Commands } from './commands';
import type { ConnectionEvent } from './link-events';
import { leaveRawMode, type HciSocket } from './native-socket';

/** Keeps our links on a shared adapter, where Linux ends a link within 4 s unless a socket holds it. */
export class LinkHolder {
  private readonly held = new Map<number, { close?: Stop }>();

  /**
   * Takes this job from the native socket, which claims other programs' links too, and may claim one too early.
   * Where koffi does not load, it gives `undefined` and leaves the job there.
   */
  static replace(socket: HciSocket, commands: Commands): LinkHolder | undefined {
    const open = loadAttSockets();
    if (!open) return undefined;
    leaveRawMode(socket);
    return new LinkHolder(commands, open);
  }

  constructor(
    private readonly commands: Commands,
    private readonly open: OpenAttSocket,
  ) {}

  /** Rejects only if the controller does not answer. */
  async hold({ handle, peer }: Pick<ConnectionEvent, 'handle' | 'peer'>): Promise<void> {
    const entry: { close?: Stop } = {};
    this.release(handle);
    this.held.set(handle, entry);
    // The kernel shows us an event before it acts on it, and would take a claim made now as a wish for a second link.
    // It handles events in order, so it has recorded the link once any later answer is here.
    const { result } = await this.commands.send(OPCODE.readAddress);
    if (this.held.get(handle) !== entry) return;
    // With no public address this is all zeros, for which the kernel picks the adapter that was plugged in last.
    entry.close = this.open({ address: readAddress(result, 0), addressType: 'public' }, peer);
  }

  release(handle: number): void {
    this.held.get(handle)?.close?.();
    this.held.delete(handle);
  }
}
