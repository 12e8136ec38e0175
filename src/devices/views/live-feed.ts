import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Clock, Stop } from '../../base/clock';
import { Signal } from '../../base/signal';
import type { ApiFault, LiveBatch, Overview, StoreState } from '../model/api-types';
import type { Health } from '../model/health-types';
import type { Registry } from '../registry';

const STEP_MS = 500;
/** Someone is waiting to see a decision, but a run of them must not make a step of each. */
const DECISION_STEP_MS = 100;
const STEPS_KEPT = 64;
const MAX_BATCH = 500;
const SIGHTED_PER_STEP = 250;
/** Health has many sources, which come and go with each deploy, so it is looked at and not listened to. */
const HEALTH_EVERY_MS = 1000;

interface Step {
  readonly changed: ReadonlySet<string>;
  readonly sighted: readonly string[];
}

function storeStateOf(state: Registry['state']): StoreState {
  const shown = ({ code, message }: ApiFault): ApiFault => ({ code, message });
  if (state.state === 'failed') return { state: 'failed', error: shown(state.error) };
  return state.state === 'open' && state.problem ? { state: 'open', error: shown(state.problem) } : state;
}

/** Gathers what happens in a registry into steps, and tells any reader what it has missed, without knowing readers. */
export class LiveFeed {
  readonly advanced = new Signal();
  readonly stopped = new Signal();
  isStopped = false;
  private readonly epoch = randomUUID().slice(0, 8);
  private readonly steps: Step[] = [];
  private count = 0;
  private lastHealth: Health | undefined;
  private changed = new Set<string>();
  private readonly sighted = new Set<string>();
  private nextStep: { readonly withinMs: number; readonly cancel: Stop } | undefined;
  private readonly stops: Stop[];

  constructor(
    private readonly registry: Registry,
    private readonly clock: Clock,
    private readonly health?: () => Health,
  ) {
    this.stops = [
      registry.changed.listen(({ id, after }) => {
        this.noteChange(id);
        if (!after) this.sighted.delete(id);
      }),
      // One that comes online has been sighted.
      registry.availability.changed.listen(({ id, online }) => {
        if (!online) this.noteChange(id);
      }),
      registry.decided.listen(() => this.schedule(DECISION_STEP_MS)),
      registry.join.changed.listen(() => this.schedule(DECISION_STEP_MS)),
      registry.sighted.listen((id) => {
        this.sighted.add(id);
        this.schedule();
      }),
      registry.stateChanged.listen(() => this.schedule()),
      clock.every(HEALTH_EVERY_MS, () => this.noteHealth()),
    ];
    this.schedule();
  }

  overview(): Overview {
    const { state, counts } = this.registry;
    return {
      counts,
      permitJoin: this.registry.join.state,
      site: this.registry.site?.overview() ?? null,
      store: storeStateOf(state),
      health: this.health?.(),
      now: this.clock.now(),
      revision: `${this.epoch}-${this.count}`,
    };
  }

  /** No change is ever left out without `reset`; mere sightings may be, when there are too many. */
  since(revision: string): LiveBatch {
    const missed = revision.startsWith(`${this.epoch}-`)
      ? this.count - Number(revision.slice(this.epoch.length + 1))
      : -1;
    const isKept = Number.isInteger(missed) && missed >= 0 && missed <= this.steps.length;
    const steps = isKept ? this.steps.slice(0, missed) : [];
    const ids = new Set(steps.flatMap((step) => [...step.changed]));
    if (!isKept || ids.size > MAX_BATCH) return { ...this.overview(), reset: true, devices: [], removed: [] };
    for (const step of steps) for (const id of step.sighted) if (ids.size < MAX_BATCH) ids.add(id);
    const devices = [...ids].flatMap((id) => {
      const view = this.registry.view(id);
      return view?.id === id ? view : [];
    });
    for (const { id } of devices) ids.delete(id);
    return { ...this.overview(), reset: false, devices, removed: [...ids] };
  }

  stop(): void {
    for (const stop of this.stops) stop();
    this.nextStep?.cancel();
    this.isStopped = true;
    this.stopped.emit();
  }

  private noteHealth(): void {
    const health = this.health?.();
    if (!isDeepStrictEqual(health, this.lastHealth)) this.schedule(DECISION_STEP_MS);
    this.lastHealth = health;
  }

  private noteChange(id: string): void {
    if (this.changed.size <= MAX_BATCH) this.changed.add(id);
    this.schedule();
  }

  private schedule(withinMs = STEP_MS): void {
    if (this.nextStep && this.nextStep.withinMs <= withinMs) return;
    this.nextStep?.cancel();
    this.nextStep = { withinMs, cancel: this.clock.after(withinMs, () => this.step()) };
  }

  private step(): void {
    // In a crowd the rest wait for the next step, so that every device has its turn.
    const sighted: string[] = [];
    for (const id of this.sighted) {
      this.sighted.delete(id);
      if (sighted.push(id) === SIGHTED_PER_STEP) break;
    }
    if (this.steps.unshift({ changed: this.changed, sighted }) > STEPS_KEPT) this.steps.pop();
    this.changed = new Set();
    this.count += 1;
    this.nextStep = undefined;
    if (this.sighted.size > 0) this.schedule();
    this.advanced.emit();
  }
}
