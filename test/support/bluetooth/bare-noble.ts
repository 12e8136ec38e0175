import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { onTestFinished } from 'vitest';
import { connectH4, useH4Socket } from '../../../src/ble/radio/hci/h4-socket';

const require = createRequire(__filename);

/** Unmodified noble in this process, as a peer that owes nothing to our radio. */
export async function bareNoble(address: string) {
  const stream = await connectH4(address);
  const folder = dirname(require.resolve('@abandonware/noble'));
  for (const file of Object.keys(require.cache)) if (file.startsWith(folder)) delete require.cache[file];
  useH4Socket(stream);
  const noble = require('@abandonware/noble');
  onTestFinished(() => void stream.destroy());
  await new Promise((resolve) => noble.once('stateChange', resolve));

  const heard = new Map<string, any>();
  noble.on('discover', (peripheral: any) => heard.set(peripheral.address, peripheral));
  await noble.startScanningAsync([], true);
  return { noble, stream, heard };
}
