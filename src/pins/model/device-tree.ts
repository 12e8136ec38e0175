// Which pins the overlays in config.txt gave to which devices.
import { readdir, readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { targetOf, textOf } from './sysfs';

/** A property as the big-endian 32-bit cells it is made of. */
async function cellsOf(file: string): Promise<number[]> {
  const bytes = await readFile(file).catch(() => Buffer.alloc(0));
  return Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readUInt32BE(index * 4));
}

/** The pin of a one-pin device: from `gpios` (controller, pin, flags), or else from a name such as `dht11@11`, in hex. */
export async function pinOf(device: string): Promise<number | undefined> {
  const [, pin] = await cellsOf(join(device, 'of_node/gpios'));
  const address = /@([0-9a-f]+)$/.exec(await targetOf(device))?.[1];
  return pin ?? (address === undefined ? undefined : parseInt(address, 16));
}

/** The pins that are switched over to a controller. Its other channels run too, but reach no pin. */
export async function pinsRoutedTo(root: string, device: string): Promise<number[]> {
  const handles = await cellsOf(join(device, 'of_node/pinctrl-0'));
  if (handles.length === 0) return [];
  const tree = join(root, 'sys/firmware/devicetree/base');
  const pins: number[] = [];
  for (const path of await readdir(tree, { recursive: true }).catch(() => [])) {
    const property = basename(path);
    if (property !== 'brcm,pins' && property !== 'pins') continue;
    const [handle] = await cellsOf(join(tree, dirname(path), 'phandle'));
    if (handle === undefined || !handles.includes(handle)) continue;
    const file = join(tree, path);
    if (property === 'brcm,pins') pins.push(...(await cellsOf(file)));
    else pins.push(...((await textOf(file)).match(/(?<=gpio)\d+/g) ?? []).map(Number));
  }
  return pins;
}
