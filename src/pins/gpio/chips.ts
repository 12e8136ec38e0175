import { basename, join } from 'node:path';
import type { Pin } from '../model/board';
import { noChip, noLine } from '../model/faults';
import { HEADER_CHIPS } from '../model/header';
import { entriesOf, targetOf, textOf } from '../model/sysfs';

export interface Chip {
  /** Such as `gpiochip0`. */
  readonly name: string;
  readonly label: string;
  readonly lines: number;
}

export interface SysfsChip extends Chip {
  /** What sysfs adds to a line's number. */
  readonly base: number;
}

export function findChip<T extends Chip>(chips: readonly T[], wanted: string | undefined): T | undefined {
  if (wanted === undefined) return chips.find(({ label }) => HEADER_CHIPS.includes(label));
  return chips.find(({ name, label }) => [label, name, `/dev/${name}`].includes(wanted));
}

export function chipOf<T extends Chip>(chips: readonly T[], pin: Pin): T {
  const chip = findChip(chips, pin.chip);
  const labels = chips.map(({ label }) => label);
  if (!chip) throw noChip(pin.chip, labels);
  if (pin.line >= chip.lines) throw noLine(pin, chip.lines);
  return chip;
}

export async function sysfsChips(root: string): Promise<SysfsChip[]> {
  const folders = await entriesOf(join(root, 'sys/class/gpio'), /^gpiochip\d+$/);
  return Promise.all(
    folders.map(async (folder) => ({
      name: await deviceName(join(folder, 'device')),
      label: await textOf(join(folder, 'label')),
      lines: Number(await textOf(join(folder, 'ngpio'))),
      base: Number(await textOf(join(folder, 'base'))),
    })),
  );
}

/** The folders of sysfs are named after their base, so the chip's name in /dev comes from its device. */
async function deviceName(device: string): Promise<string> {
  const own = await targetOf(device);
  if (/^gpiochip\d+$/.test(own)) return own;
  const [only, ...others] = await entriesOf(device, /^gpiochip\d+$/);
  return only !== undefined && others.length === 0 ? basename(only) : '';
}
