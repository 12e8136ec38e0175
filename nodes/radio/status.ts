import type { Radio } from '../../src/ble/radio/radio';
import { failed, idle, waiting, working, type Status } from '../shared/status';

/** The status of a node that uses `radio`: `whenReady` while it works, marked if its devices are not real. */
export function radioStatus(radio: Radio, whenReady: Status = working('ready')): Status {
  const { source, state } = radio;
  switch (state.kind) {
    case 'ready':
      if (source !== 'simulated' && source !== 'replay') return whenReady;
      return { ...whenReady, text: `${whenReady.text} (${source})` };
    case 'starting':
      return waiting('starting');
    case 'finished':
      return idle('capture finished');
    case 'stopped':
      return idle('stopped');
    case 'fault':
      return failed(state.error);
  }
}
