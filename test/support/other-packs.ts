import { existsSync } from 'node:fs';
import { join } from 'node:path';

const OTHER_PACKS = ['@flowfuse/node-red-dashboard', 'node-red-contrib-influxdb', 'node-red-node-serialport'];

/** Settings that hide the packs which lie beside this checkout's Node-RED, and would slow each start, unless `userDir` has them. */
export function withoutOtherPacks(userDir: string) {
  const denyList = OTHER_PACKS.filter((name) => !existsSync(join(userDir, 'node_modules', name)));
  return { externalModules: { palette: { allowList: ['*'], denyList } } };
}
