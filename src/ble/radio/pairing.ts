import { EdgeError } from '../../base/errors';

/** Leave to pair with a device, which only an approved one has. A source that can pair does so when the device asks. */
export interface Pairing {
  /** With one, it pairs before anything is read. Without, pairing is by Just Works. */
  readonly passkey?: number;
  /** Pairs before anything is read, also without a passkey. */
  readonly now?: boolean;
}

/** The cure on a source that cannot pair. */
export const USE_BLUEZ = 'Pairing needs the radio\'s source "bluez", or "auto" where bluetoothd runs';

export function cannotPair(address: string): EdgeError {
  return new EdgeError(
    'CANNOT_PAIR',
    `This radio cannot pair with ${address}. ${USE_BLUEZ}.`,
    'radio cannot pair',
  );
}

export function pairingWanted(address: string): EdgeError {
  const message = `${address} wants pairing, so it is being connected to again and paired with. Send a command that failed once more.`;
  return new EdgeError('PAIRING_WANTED', message, 'pairing');
}

export function pairingFailed(address: string, reason: string, hadPasskey: boolean): EdgeError {
  const cure = hadPasskey
    ? 'Check the passkey in its details'
    : 'If it has a passkey, type that in its details';
  const message = `Could not pair with ${address} (${reason}). ${cure} in the Devices sidebar. Some devices must be put into pairing mode first.`;
  return new EdgeError(
    'PAIRING_FAILED',
    message,
    hadPasskey ? 'pairing failed: check the passkey' : 'pairing failed: needs a passkey?',
  );
}

export function bondRefused(address: string): EdgeError {
  const message = `${address} is paired with, but keeps refusing or ending the link. If it is well in range, it has lost its half or wants a passkey. In its details in the Devices sidebar, click "Pair again" or type the passkey.`;
  return new EdgeError('PAIRING_REFUSED', message, 'needs pairing again, or a passkey');
}
