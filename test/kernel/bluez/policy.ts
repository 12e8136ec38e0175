import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';

/** The guest has none of the host's /etc, where Debian 12 keeps the bus policy of its bluez package. */
export function shareBusPolicy() {
  const stock = '/etc/dbus-1/system.d/bluetooth.conf';
  const draft = `.cache/guest/policy.${process.pid}`;
  mkdirSync('.cache/guest/policy', { recursive: true });
  if (!existsSync(stock)) return;
  writeFileSync(draft, readFileSync(stock));
  renameSync(draft, '.cache/guest/policy/bluetooth.conf');
}
