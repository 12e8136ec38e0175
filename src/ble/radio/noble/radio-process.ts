import { spawn, type ChildProcess } from 'node:child_process';
import { extname, join } from 'node:path';
import type { Clock } from '../../../base/clock';
import { HEARTBEAT_MS, type FromChild, type ToChild, type Target } from './messages';

const ENTRY = join(__dirname, 'child', `main${extname(__filename)}`);
// V8 would grow its young generation to 48 MB under a flood of packets that all die at once.
const NODE_FLAGS = ['--max-semi-space-size=2'];
const START_MS = 60_000;
const CLOSE_MS = 3000;
const LAST_WORDS = 200;

// A process that is stuck cannot notice that its parent has died. This shell can: its input then ends.
const GUARD = 'trap "" INT TERM HUP; read -r _; sleep 1; kill -9 "$1"';

export interface RadioProcessOptions {
  readonly target: Target;
  readonly clock: Clock;
  readonly stuckMs: number;
  readonly entry?: string | undefined;
  readonly onMessage: (message: FromChild) => void;
}

/** One life of the process that runs noble. */
export class RadioProcess {
  /** Resolves with how it ended, once it is gone and all that it said has been heard. */
  readonly ended: Promise<string>;

  private readonly child: ChildProcess;
  private readonly clock: Clock;
  private timeLeftMs = START_MS;
  private endReason: string | undefined;

  constructor({ target, clock, stuckMs, entry = ENTRY, onMessage }: RadioProcessOptions) {
    this.clock = clock;
    const loader = extname(entry) === '.ts' ? ['--import', 'tsx'] : [];
    // Settings go as arguments, since a Node.js with file capabilities ignores parts of its environment.
    // It is detached so that Ctrl-C reaches Node-RED alone, which has exit writes to make through it.
    this.child = spawn(process.execPath, [...NODE_FLAGS, ...loader, entry, JSON.stringify(target)], {
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      serialization: 'advanced',
      detached: true,
      windowsHide: true,
    });
    const guardEnded = this.guard();

    let lastOutput = '';
    this.child.stderr?.on('data', (text: Buffer) => (lastOutput = text.toString().slice(0, LAST_WORDS)));
    this.child.on('error', (error) => (this.endReason ??= error.message));
    this.child.on('message', (message: FromChild) => {
      this.timeLeftMs = stuckMs;
      onMessage(message);
    });
    // Beats are counted, not timed, so that a pause of Node-RED itself is not held against the child.
    const stopWatching = clock.every(HEARTBEAT_MS, () => {
      this.timeLeftMs -= HEARTBEAT_MS;
      if (this.timeLeftMs >= 0) return;
      this.endReason ??= 'it was stuck';
      this.child.kill('SIGKILL');
    });
    this.ended = new Promise((resolve) => {
      this.child.once('close', (code, signal) => {
        stopWatching();
        const how = this.endReason ?? signal ?? `exit code ${String(code)} ${lastOutput}`;
        void guardEnded.then(() => resolve(how));
      });
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  send(request: ToChild): void {
    // A request fails only when the process is ending, which `ended` reports.
    if (this.child.connected) this.child.send(request, () => undefined);
  }

  /** Lets it close its links and stop the scan, and kills it if that takes too long. */
  async close(): Promise<void> {
    this.send({ type: 'close' });
    const cancel = this.clock.after(CLOSE_MS, () => this.child.kill('SIGKILL'));
    await this.ended;
    cancel();
  }

  private guard(): Promise<void> {
    const { pid } = this.child;
    if (pid === undefined) return Promise.resolve();
    return new Promise<void>((resolve) => {
      const guard = spawn('/bin/sh', ['-c', GUARD, 'edge-guard', String(pid)], {
        stdio: ['pipe', 'ignore', 'ignore'],
        detached: true,
      });
      guard.on('error', () => resolve()).once('close', () => resolve());
      this.child.once('exit', () => guard.kill('SIGKILL'));
      // Without a shell, the child still leaves by itself when its channel closes.
    }).catch(() => undefined);
  }
}
