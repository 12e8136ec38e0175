// A Pi boots with the time at which it stopped, and steps its clock once it reaches a time server. So each message
// notes the boot, and what the clock then said that boot began. Any later difference is the error of its time.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { uptime } from 'node:os';
import { z } from 'zod';
import type { Clock, Stop } from '../../base/clock';
import { ClockWatch } from '../../base/clock-steps';
import type { Outgoing, Stored } from '../model/message';

const LEAST_ERROR_MS = 2000;
// A time further from the clock's than this is a device's own, or a flow's.
const OWN_TIME_MS = { before: 60_000, after: 2000 };
const CHECK_EVERY_MS = 60_000;
const MAX_BOOTS = 200;
const RADIX = 36;
const PROCESS_ID = randomUUID();

export interface Machine {
  readonly bootId: string;
  /** Whether the system says that its clock has been set from a time server. */
  isSynchronised(): boolean;
}

function thisMachine(): Machine {
  const isSynchronised = (): boolean => existsSync('/run/systemd/timesync/synchronized');
  try {
    return { bootId: readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'), isSynchronised };
  } catch {
    return { bootId: PROCESS_ID, isSynchronised };
  }
}

export const clockFileOf = (outboxFolder: string): string => `${outboxFolder}.clock.json`;

const bootsShape = z.array(z.tuple([z.string(), z.number()]));

/** Read at once, since no message may leave before it is known. It is a few kilobytes at most. */
function readBoots(file: string): Map<string, number> {
  try {
    return new Map(bootsShape.parse(JSON.parse(readFileSync(file, 'utf8'))));
  } catch {
    return new Map();
  }
}

/** Changes the fields that the envelope adds, and leaves any other body as it is. */
function withEnvelopeTime({ body, content, time }: Stored, corrected: number, more = ''): Buffer {
  const text = content === 'json' ? body.toString() : '';
  const field = (ms: number): string => `"timestamp":"${new Date(ms).toISOString()}"`;
  const at = text.includes('"gatewayId":') ? text.lastIndexOf(field(time)) : -1;
  if (at < 0) return body;
  return Buffer.from(text.slice(0, at) + field(corrected) + more + text.slice(at + field(time).length));
}

/** Corrects the times of queued messages after the clock has stepped, and marks those that it cannot correct. */
export class TimeCorrection {
  private readonly file: string;
  private readonly boot: string;
  private bootedAt: number;
  private note = '';
  /** When each boot began whose clock was set at some time. */
  private readonly setBoots: Map<string, number>;
  private readonly watch: ClockWatch;
  private readonly stopChecks: Stop;
  private saved = Promise.resolve();

  /** @param onStep What `revise` gave before is out of date. */
  constructor(outboxFolder: string, clock: Clock, onStep: () => void, machine = thisMachine()) {
    this.file = clockFileOf(outboxFolder);
    this.boot = machine.bootId.slice(0, 6);
    this.bootedAt = Math.round(clock.now() - uptime() * 1000);
    this.watch = new ClockWatch(clock, ({ byMs }) => {
      this.bootedAt += byMs;
      this.note = '';
      this.noteSet();
      onStep();
    });
    this.setBoots = readBoots(this.file);
    const check = (): void => {
      if (!this.setBoots.has(this.boot) && machine.isSynchronised()) this.noteSet();
    };
    check();
    this.stopChecks = clock.every(CHECK_EVERY_MS, check);
  }

  /** Notes by which setting of the clock its time was taken, if it was by this clock. */
  stamp(message: Outgoing): Outgoing {
    const ageMs = this.watch.now() - message.time;
    if (ageMs > OWN_TIME_MS.before || -ageMs > OWN_TIME_MS.after) return message;
    const { topic, body, content, qos, retain, time } = message;
    const clock = (this.note ||= `${this.boot}:${this.bootedAt.toString(RADIX)}`);
    return { topic, body, content, qos, retain, time, notes: { clock, ...message.notes } };
  }

  revise(message: Stored): Stored {
    const { time, notes } = message;
    if (notes?.clock === undefined || notes.clock === this.note) return message;
    const [boot = '', noted = ''] = notes.clock.split(':');
    const bootedAt = boot === this.boot ? this.bootedAt : this.setBoots.get(boot);
    if (bootedAt === undefined) return this.setBoots.size > 0 ? this.markUncertain(message) : message;
    const errorMs = bootedAt - parseInt(noted, RADIX);
    if (!(Math.abs(errorMs) >= LEAST_ERROR_MS)) return message;
    const [body, clock] = [withEnvelopeTime(message, time + errorMs), `${boot}:${bootedAt.toString(RADIX)}`];
    return { ...message, body, time: time + errorMs, notes: { ...notes, clock } };
  }

  /** For a message that moves to another uplink, which knows nothing of this one's earlier boots. */
  settle(message: Stored): Stored {
    const revised = this.revise(message);
    if (revised.notes?.clock?.startsWith(`${this.boot}:`)) return revised;
    return { ...revised, notes: { ...revised.notes, clock: undefined } };
  }

  close(): Promise<void> {
    this.watch.stop();
    this.stopChecks();
    return this.saved;
  }

  /** This machine's clock needs setting, and in that boot it was not seen to be. */
  private markUncertain(message: Stored): Stored {
    const body = withEnvelopeTime(message, message.time, ',"timeUncertain":true');
    const properties = { ...message.notes?.properties, timeUncertain: 'true' };
    return { ...message, body, notes: { ...message.notes, clock: undefined, properties } };
  }

  private noteSet(): void {
    this.setBoots.set(this.boot, this.bootedAt);
    // Without the file, this boot's messages are marked after a reboot instead of corrected.
    this.saved = this.saved.then(() => this.save()).catch(() => undefined);
  }

  private async save(): Promise<void> {
    const text = JSON.stringify([...this.setBoots].slice(-MAX_BOOTS));
    await writeFile(`${this.file}.new`, text, { mode: 0o600, flush: true });
    await rename(`${this.file}.new`, this.file);
  }
}
