// Why a link ended, from the controller's error code: Bluetooth Core Specification, volume 1, part F.
import type { LinkEnd } from '../link-errors';
import { USE_BLUEZ } from '../pairing';

const NO_SIGNAL = [0x08, 0x22, 0x3e];
/** Authentication failed, key missing, encryption mode not acceptable, security too low, integrity check failed. */
const SECURITY = [0x05, 0x06, 0x25, 0x2f, 0x3d];
const BY_DEVICE = [0x13, 0x14, 0x15];
const BY_THIS_COMPUTER = 0x16;

export const WANTS_PAIRING: LinkEnd = {
  reason: 'the device wants pairing',
  cure: USE_BLUEZ,
  status: 'needs pairing',
};

/** `description` is the code in the specification's words. */
export function explainEnd(code: number, description: string, askedToPair: boolean): LinkEnd {
  const saying = (what: string): string => `${what} (${description})`;
  if (NO_SIGNAL.includes(code))
    return { reason: saying('the signal was lost'), cure: "Check the device's range and battery" };
  if (askedToPair || SECURITY.includes(code))
    return { ...WANTS_PAIRING, reason: saying(WANTS_PAIRING.reason) };
  if (BY_DEVICE.includes(code)) {
    const cure =
      'Some devices do so to save power, or unless they are paired or sent a password: see its manual';
    return { reason: saying('the device hung up'), cure };
  }
  if (code === BY_THIS_COMPUTER) {
    const cure =
      'Stop other programs that use the adapter, or tick "Take the adapter for itself" in the radio';
    return { reason: saying('this computer hung up'), cure };
  }
  return { reason: description, cure: 'If this keeps happening, restart the device' };
}
