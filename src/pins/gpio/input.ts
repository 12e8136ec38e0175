import type { Clock } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import { nameOf, type Level, type Pin } from '../model/board';
import { inverted } from './command';

export interface InputEvent {
  readonly payload: Level;
  readonly event: 'rising' | 'falling' | 'read';
  readonly timestamp: number;
  /** How long the level before this edge lasted, where its start was seen. */
  readonly heldMs?: number;
}

// Below this, a difference between the two clocks is only the time between reading one and the other.
const CLOCK_STEP_MS = 100;

/** Turns a line's levels into what a flow sees. */
export class InputEvents {
  private lastEdgeAt: number | undefined;
  private epochOffset = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly settings: { readonly edge: 'rising' | 'falling' | 'both'; readonly activeLow: boolean },
  ) {}

  reading(level: Level): InputEvent {
    return { payload: inverted(level, this.settings.activeLow), event: 'read', timestamp: this.clock.now() };
  }

  /** Nothing for an edge of the other kind. */
  edge(level: Level, at: number): InputEvent | undefined {
    const since = this.lastEdgeAt;
    this.lastEdgeAt = at;
    const payload = inverted(level, this.settings.activeLow);
    const event = payload === 1 ? 'rising' : 'falling';
    if (this.settings.edge !== 'both' && this.settings.edge !== event) return undefined;
    const held = since === undefined ? {} : { heldMs: Math.round((at - since) * 1000) / 1000 };
    return { payload, event, timestamp: this.timestampOf(at), ...held };
  }

  /** After a gap, the next edge's `heldMs` is unknown. */
  interrupt(): void {
    this.lastEdgeAt = undefined;
  }

  /** One offset serves until the wall clock is set, so that close edges keep their order. */
  private timestampOf(at: number): number {
    const offset = this.clock.now() - this.clock.elapsed();
    if (Math.abs(offset - this.epochOffset) > CLOCK_STEP_MS) this.epochOffset = offset;
    return Math.round(at + this.epochOffset);
  }
}

export function edgesLost(pin: Pin, count: number | undefined): EdgeError {
  const text =
    `${nameOf(pin)} changed faster than Node-RED collected its edges, and ${count ?? 'some'} were lost. ` +
    (count === undefined
      ? 'Set a debounce time, or use the character device, which queues edges.'
      : 'Set a debounce time, slow the signal, or find what keeps Node-RED busy.');
  return new EdgeError('EDGES_LOST', text);
}
