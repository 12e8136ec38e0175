import { readdirSync, readFileSync } from 'node:fs';

function nameOf(folder: string): string | undefined {
  try {
    return readFileSync(`${folder}/comm`, 'utf8').trim();
  } catch {
    // It has just ended.
    return undefined;
  }
}

/** BlueZ's daemon adopts each link whose ATT channel has no owner, and then reads from the device itself. */
export function isBluezRunning(proc = '/proc'): boolean {
  return readdirSync(proc).some(
    (entry) => /^\d+$/.test(entry) && nameOf(`${proc}/${entry}`) === 'bluetoothd',
  );
}

export const BLUEZ_REFUSAL = {
  reason: "the system's Bluetooth service (bluetoothd) would take over the link",
  cure: 'Open the radio, choose the source that goes through BlueZ or tick "Take the adapter for itself", and deploy',
} as const;
