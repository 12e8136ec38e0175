// Runs in a process of its own, since native code that is broken can take its process with it.
// Prints nothing if all is well, and otherwise what is wrong, as JSON.
import { createRequire } from 'node:module';
import { messageOf } from '../base/errors';
import { openAdapter } from '../ble/radio/noble/child/adapter';
import { Fault } from '../ble/radio/noble/child/fault';
import { checkNobleInstalled, loadNoble } from '../ble/radio/noble/child/noble-api';

function finish(error?: unknown): void {
  const cause = error instanceof Fault ? error.reason : 'crashed';
  const detail = messageOf(error).split('\n')[0];
  process.stdout.write(error === undefined ? '' : JSON.stringify({ cause, detail }), () => process.exit());
}

async function probe(subject = '', adapter = '0'): Promise<void> {
  if (subject === 'adapter') {
    // This only binds a socket: it sends the adapter nothing, so a radio that is using it goes on.
    await openAdapter({ source: 'hci', adapter: Number(adapter) }, { waiting: finish, lost: finish });
  } else if (subject === 'noble') {
    checkNobleInstalled();
    loadNoble();
  } else createRequire(__filename)(subject);
}

probe(...process.argv.slice(2)).then(() => finish(), finish);
