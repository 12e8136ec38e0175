// Types only, so that the editor can import them.

export interface Finding {
  readonly topic: string;
  /** A `note` is worth knowing, but matters only to some flows. */
  readonly verdict: 'ok' | 'note' | 'fault';
  /** For a fault of Bluetooth, the code that a radio would report. */
  readonly code?: string;
  /** For a fault, the cause and the cure. */
  readonly text: string;
}
