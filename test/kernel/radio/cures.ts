// Runs in the guest.
import { shell } from '../../support/kernel/job';

/** As some images of Raspberry Pi OS start. */
export const blockAdapter = () => shell('echo 1 | tee /sys/class/bluetooth/hci0/rfkill*/soft');

export function applyCure(message: string, command: RegExp) {
  const cure = command.exec(message);
  if (!cure) throw new Error(`No ${command} in: ${message}`);
  shell(`export MODPROBE_OPTIONS='--dirname /guest'; ${cure[0]}`);
}
