import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Clock, Stop } from '../../../base/clock';
import { EdgeError, messageOf } from '../../../base/errors';
import type { VirtualAdvert, VirtualDevice } from '../virtual-device';
import { DeviceSession, layoutOf } from './device-session';
import type { BlenoTarget, FromHost, ToHost } from './messages';

const START_DEADLINE_MS = 60_000;
const EXIT_DEADLINE_MS = 2000;

export interface BlenoPeripheralOptions {
  readonly device: VirtualDevice;
  readonly target: BlenoTarget;
  readonly clock: Clock;
  /** The built `host.ts`, where that is not beside this file. */
  readonly hostScript?: string;
}

function peripheralFailed(target: BlenoTarget, reason: string): EdgeError {
  const [place, cure] =
    target.source === 'hci'
      ? [
          `hci${target.adapter}`,
          'the adapter is up, no radio takes it for itself, and Node.js has the capability cap_net_raw',
        ]
      : [target.address, 'a controller listens there'];
  return new EdgeError(
    'PERIPHERAL_FAILED',
    `The peripheral on ${place} stopped: ${reason}. Check that @abandonware/bleno is installed, and that ${cure}.`,
  );
}

function bluezRunning(target: BlenoTarget): EdgeError {
  const adapter = target.source === 'hci' ? target.adapter : 0;
  return new EdgeError(
    'PERIPHERAL_BLOCKED',
    `The system's Bluetooth service (bluetoothd) would answer connections in place of the peripheral. Run "sudo systemctl disable --now bluetooth", which also ends Bluetooth keyboards and mice, then switch the adapter on with "sudo hciconfig hci${adapter} up".`,
    'bluetoothd is running',
  );
}

/**
 * Advertises and serves a virtual device through bleno in a child process, while its handlers run in this one.
 * It starts when made and runs once: to recover from a failure, make another.
 */
export class BlenoPeripheral {
  /** Resolves with `true` once it advertises, or `false` if it ended first. */
  readonly advertising: Promise<boolean>;
  /** Resolves when the process has gone: with the cause, or with `undefined` after `stop()`. */
  readonly ended: Promise<EdgeError | undefined>;
  private readonly child: ChildProcess;
  private session: DeviceSession | undefined;
  private advert: VirtualAdvert;
  private stopTimer: Stop;
  private outcome: { error?: EdgeError } | undefined;

  constructor(private readonly options: BlenoPeripheralOptions) {
    const { device, target, clock, hostScript = join(__dirname, 'host.js') } = options;
    this.advert = snapshot(device.advert());
    this.child = fork(hostScript, {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.stopTimer = clock.after(START_DEADLINE_MS, () => this.end('the controller did not answer'));
    this.ended = new Promise((resolve) => {
      const gone = (reason: string): void => {
        this.end(reason);
        this.stopTimer();
        resolve(this.outcome?.error);
      };
      this.child.on('error', (error) => gone(error.message));
      this.child.on('exit', (code, signal) =>
        gone(`its process ended with ${signal ?? `code ${code ?? 0}`}`),
      );
    });
    this.advertising = new Promise((resolve) => {
      this.child.on('message', (message: FromHost) => {
        this.guarded(() => this.receive(message));
        if (message.type === 'advertising') resolve(true);
      });
      void this.ended.then(() => resolve(false));
    });
    const { name, advertIntervalMs } = device;
    const settings = { target, name, services: layoutOf(device), advertIntervalMs, advert: this.advert };
    this.send({ type: 'start', settings });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Never rejects. */
  async stop(): Promise<void> {
    this.end();
    await this.ended;
  }

  private receive(message: FromHost): void {
    const { device, clock } = this.options;
    switch (message.type) {
      case 'advertising':
        this.stopTimer();
        this.stopTimer = clock.every(device.advertIntervalMs, () => this.guarded(() => this.refreshAdvert()));
        return;
      case 'failed': {
        this.end(message.reason);
        return;
      }
      case 'bluezRunning': {
        this.end(bluezRunning(this.options.target));
        return;
      }
      case 'connected':
        this.endSession();
        this.session = new DeviceSession(device, (reply) => this.send(reply));
        return;
      case 'disconnected': {
        this.endSession();
        return;
      }
      case 'read':
        return this.session?.read(message.request, message.index);
      case 'write':
        return this.session?.write(message.request, message.index, message.data);
      case 'subscribe':
        return this.session?.subscribe(message.index);
      case 'unsubscribe':
        return this.session?.unsubscribe(message.index);
    }
  }

  private refreshAdvert(): void {
    const advert = snapshot(this.options.device.advert());
    if (isDeepStrictEqual(advert, this.advert)) return;
    this.advert = advert;
    this.send({ type: 'advert', advert });
  }

  /** A device's handler that throws ends the peripheral, not this process. */
  private guarded(action: () => void): void {
    try {
      if (!this.outcome) action();
    } catch (error) {
      this.end(messageOf(error));
    }
  }

  private send(message: ToHost): void {
    // A send fails only when the process is going, which `ended` reports.
    if (this.child.connected) this.child.send(message, () => undefined);
  }

  private endSession(): void {
    const { session } = this;
    this.session = undefined;
    session?.end();
  }

  private end(reason?: string | EdgeError): void {
    if (this.outcome) return;
    this.outcome = {
      error: typeof reason === 'string' ? peripheralFailed(this.options.target, reason) : reason,
    };
    this.stopTimer();
    this.stopTimer = this.options.clock.after(EXIT_DEADLINE_MS, () => this.child.kill('SIGKILL'));
    if (this.child.connected) this.child.disconnect();
    try {
      this.endSession();
    } catch (error) {
      this.outcome.error ??= peripheralFailed(this.options.target, messageOf(error));
    }
  }
}

/** A device may reuse its buffers, which would hide a change. */
function snapshot(advert: VirtualAdvert): VirtualAdvert {
  const { data, scanResponse } = advert;
  return { ...advert, data: Buffer.from(data), scanResponse: scanResponse && Buffer.from(scanResponse) };
}
