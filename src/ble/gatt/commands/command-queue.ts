import type { Clock, Stop } from '../../../base/clock';
import { EdgeError } from '../../../base/errors';
import { Signal } from '../../../base/signal';
import type { Command } from './command';
import type { Answer } from '../model/events';

const MOST_WAITING = 1000;

export interface QueuedCommand {
  readonly command: Command;
  readonly resolve: (answer: Answer) => void;
  readonly reject: (error: unknown) => void;
}

/** One device's commands, in order. Each waits for a limited time, so that none is carried out long after it was meant. */
export class CommandQueue {
  /** A command came, or left without being taken. */
  readonly changed = new Signal();
  private readonly waiting = new Map<QueuedCommand, Stop>();

  constructor(
    private readonly address: string,
    private readonly clock: Clock,
    /** Why a command has not had its turn, and the cure. */
    private readonly explainDelay: () => string,
  ) {}

  get isEmpty(): boolean {
    return this.waiting.size === 0;
  }

  add(command: Command, timeoutMs: number): Promise<Answer> {
    const subject = `The ${command.action} for ${this.address}`;
    if (this.waiting.size >= MOST_WAITING) {
      const message = `${subject} was dropped, as ${MOST_WAITING} commands are waiting for that device. Send fewer.`;
      return Promise.reject(new EdgeError('TOO_MANY_COMMANDS', message));
    }
    return new Promise((resolve, reject) => {
      const queued = { command, resolve, reject };
      const expire = (): void => {
        const message = `${subject} was dropped after ${timeoutMs / 1000} s: ${this.explainDelay()}.`;
        this.waiting.delete(queued);
        reject(new EdgeError('COMMAND_TIMEOUT', message, 'device not reached'));
        this.changed.emit();
      };
      this.waiting.set(queued, this.clock.after(timeoutMs, expire));
      this.changed.emit();
    });
  }

  /** The oldest command, which the taker must settle. */
  take(): QueuedCommand | undefined {
    for (const [queued, stopDeadline] of this.waiting) {
      stopDeadline();
      this.waiting.delete(queued);
      return queued;
    }
    return undefined;
  }

  rejectAll(error: EdgeError): void {
    for (let queued = this.take(); queued; queued = this.take()) queued.reject(error);
  }
}
