import type { Stop } from './clock';

/** The listening side of a `Signal`. */
export interface Listenable<T> {
  listen(listener: (value: T) => void): Stop;
}

/** One typed event. Listeners may come and go while it is being emitted; they must not throw. */
export class Signal<T = void> implements Listenable<T> {
  private entries: readonly { listener: (value: T) => void; active: boolean }[] = [];

  get listenerCount(): number {
    return this.entries.length;
  }

  listen(listener: (value: T) => void): Stop {
    const entry = { listener, active: true };
    this.entries = [...this.entries, entry];
    return () => {
      entry.active = false;
      this.entries = this.entries.filter((other) => other !== entry);
    };
  }

  emit(value: T): void {
    for (const entry of this.entries) if (entry.active) entry.listener(value);
  }
}
