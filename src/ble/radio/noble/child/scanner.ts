import type { ScanMode } from '../messages';
import { OPCODE, u16, type Commands } from './commands';
import { Fault } from './fault';
import type { Hci } from './noble-api';
import type { ControllerFeatures } from './set-up';

// In steps of 0.625 ms: it listens all the time, and changes channel every 30 ms.
const INTERVAL = 48;
const RETRY_MS = 1000;
const MOST_REFUSALS = 3;

export interface ScannerEvents {
  /** Some controllers cannot scan beside a link, and a restart would only cost that link. */
  readonly mayRefuse: () => boolean;
  readonly failed: (error: unknown) => void;
}

/** Keeps the controller scanning as wanted. Connections take their turn here, since they pause the scan. */
export class Scanner {
  private mode: ScanMode = 'off';
  private last: Promise<unknown> = Promise.resolve();
  private restartQueued = false;
  private busy = false;
  private refusals = 0;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly hci: Hci,
    private readonly commands: Commands,
    private readonly features: ControllerFeatures,
    private readonly events: ScannerEvents,
  ) {}

  /** Rejects if the controller will not scan for us. */
  async check(): Promise<void> {
    await this.disable();
    await this.setParameters();
  }

  set(mode: ScanMode): Promise<unknown> {
    this.mode = mode;
    this.restart();
    return this.last;
  }

  restart(): void {
    if (this.restartQueued) return;
    this.restartQueued = true;
    this.enqueue(() => {
      this.restartQueued = false;
      return this.apply();
    });
  }

  /** On a shared adapter, the kernel and other programs also start and stop the scan. */
  noticeCommand(packet: Buffer): void {
    const opcode = packet.readUInt16LE(1);
    const stops = (opcode === OPCODE.enableScan || opcode === OPCODE.enableExtendedScan) && packet[4] === 0;
    if (stops && !this.busy && this.mode !== 'off') this.restartSoon();
  }

  pauseFor(work: () => Promise<void>): void {
    this.enqueue(async () => {
      await this.disable();
      await work();
      await this.apply();
    });
  }

  private enqueue(work: () => Promise<void>): void {
    this.last = this.last.then(async () => {
      this.busy = true;
      await work().catch(this.events.failed);
      this.busy = false;
    });
  }

  private restartSoon(): void {
    this.retry ??= setTimeout(() => {
      this.retry = undefined;
      this.restart();
    }, RETRY_MS);
  }

  private async apply(): Promise<void> {
    await this.disable();
    if (this.mode === 'off') return;
    try {
      await this.setParameters();
      // The controller's duplicate filter would hide new readings from a known address.
      await this.commands.demand(this.enableOpcode, () => this.hci.setScanEnabled(true, false));
      this.refusals = 0;
    } catch (error) {
      if (!(error instanceof Fault) || error.reason !== 'refused') throw error;
      if (!this.events.mayRefuse() && ++this.refusals >= MOST_REFUSALS) throw error;
      this.restartSoon();
    }
  }

  private get enableOpcode(): number {
    return this.features.extended ? OPCODE.enableExtendedScan : OPCODE.enableScan;
  }

  /** Some controllers refuse this when they are not scanning, which does no harm. */
  private async disable(): Promise<void> {
    await this.commands.send(this.enableOpcode, () => this.hci.setScanEnabled(false, false));
  }

  /** noble's own command always asks for an active scan. */
  private async setParameters(): Promise<void> {
    const { extended, coded } = this.features;
    const type = this.mode === 'active' ? 1 : 0;
    const whole = [type, ...u16(INTERVAL, INTERVAL)];
    if (!extended) await this.commands.demand(OPCODE.setScanParameters, [...whole, 0, 0]);
    else {
      const half = [type, ...u16(2 * INTERVAL, INTERVAL)];
      const phys = coded ? [0x05, ...half, ...half] : [0x01, ...whole];
      await this.commands.demand(OPCODE.setExtendedScanParameters, [0, 0, ...phys]);
    }
  }
}
