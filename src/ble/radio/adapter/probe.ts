// Loads noble or bleno, or opens an adapter, in a process of its own.
import { createRequire } from 'node:module';
import { finishProbe } from '../../../base/doctor/probing';
import { openAdapter } from '../noble/child/adapter';
import { Fault } from '../hci/fault';
import { checkNobleInstalled, loadNoble } from '../noble/child/noble-api';

function finish(error?: unknown): void {
  finishProbe(error, error instanceof Fault ? error.reason : undefined);
}

async function probe(subject = '', adapter = '0'): Promise<void> {
  if (subject === 'adapter') {
    // This only binds a socket: it sends the adapter nothing, so a radio that is using it goes on.
    await openAdapter({ source: 'hci', adapter: Number(adapter) }, { waiting: finish, lost: finish });
  } else if (subject === 'bleno') {
    // bleno opens an adapter when it is loaded, so only the layer beneath that is.
    createRequire(__filename)('@abandonware/bleno/lib/hci-socket/hci');
  } else {
    checkNobleInstalled();
    loadNoble();
  }
}

probe(...process.argv.slice(2)).then(() => finish(), finish);
