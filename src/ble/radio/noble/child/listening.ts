import { u16 } from '../../hci/commands';
import type { ControllerFeatures } from '../../hci/set-up';

// In steps of 0.625 ms: 30 ms, which is short enough for Wi-Fi on the same antenna to wait out.
const WINDOW = 48;
const PHY = { usual: 0x01, coded: 0x04 };

/** When the controller listens, while it scans and while it dials. */
export interface Listening {
  /** The interval and the window, as commands take them. */
  readonly timing: readonly number[];
  /** For an extended command: the mask of the PHYs, and then `parameters` for each. */
  forEachPhy(parameters: readonly number[]): number[];
}

/** `dutyCycle` is the share of the time in percent. The PHYs divide it between them. */
export function listeningFor({ coded }: ControllerFeatures, dutyCycle: number): Listening {
  return {
    timing: u16(Math.round((WINDOW * (coded ? 2 : 1) * 100) / dutyCycle), WINDOW),
    forEachPhy: (parameters) =>
      coded ? [PHY.usual | PHY.coded, ...parameters, ...parameters] : [PHY.usual, ...parameters],
  };
}
