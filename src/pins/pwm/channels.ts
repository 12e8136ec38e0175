// Finds the PWM channel that reaches a pin. The numbers of the chips change between kernels and boots.
import { basename, join } from 'node:path';
import type { Pin } from '../model/board';
import { pinOf, pinsRoutedTo } from '../model/device-tree';
import { noChip, noLine, overlayMissing } from '../model/faults';
import { entriesOf, targetOf, textOf } from '../model/sysfs';

export interface ChannelPlace {
  /** The folder of the chip. */
  readonly chip: string;
  readonly channel: number;
  /** Made by a kernel timer, and not by a controller. */
  readonly software: boolean;
}

/** The controllers that reach the header, by the name of their device, with the channel of each pin. */
const CONTROLLERS: readonly { device: RegExp; channels: Readonly<Record<number, number>> }[] = [
  { device: /^(20|3f|fe)20c000\.pwm$/, channels: { 12: 0, 18: 0, 13: 1, 19: 1 } },
  { device: /^1f00098000\.pwm$/, channels: { 12: 0, 13: 1, 14: 2, 18: 2, 15: 3, 19: 3 } },
];

/** The `func` that the overlay `pwm` needs for each pin. */
const OVERLAY_FUNCTION: Readonly<Record<number, number>> = { 12: 4, 13: 4, 18: 2, 19: 2 };

const chipsUnder = (root: string): Promise<string[]> =>
  entriesOf(join(root, 'sys/class/pwm'), /^pwmchip\d+$/);

async function isSoftware(chip: string): Promise<boolean> {
  return (await targetOf(join(chip, 'device/driver'))) === 'pwm-gpio';
}

/** Every header pin that has PWM, by BCM number. */
export async function headerChannels(root: string): Promise<Map<number, ChannelPlace>> {
  const places = new Map<number, ChannelPlace>();
  for (const chip of await chipsUnder(root)) {
    const device = join(chip, 'device');
    if (await isSoftware(chip)) {
      const pin = await pinOf(device);
      if (pin !== undefined) places.set(pin, { chip, channel: 0, software: true });
      continue;
    }
    const name = await targetOf(device);
    const controller = CONTROLLERS.find((known) => known.device.test(name));
    for (const pin of controller ? await pinsRoutedTo(root, device) : []) {
      const channel = controller?.channels[pin];
      if (channel !== undefined) places.set(pin, { chip, channel, software: false });
    }
  }
  return places;
}

export async function findChannel(root: string, pin: Pin): Promise<ChannelPlace> {
  if (pin.chip !== undefined) return namedChannel(root, pin);
  const place = (await headerChannels(root)).get(pin.line);
  if (place) return place;
  const func = OVERLAY_FUNCTION[pin.line];
  const hardware = func ? `For hardware PWM, add "dtoverlay=pwm,pin=${pin.line},func=${func}" instead.` : '';
  throw overlayMissing(`GPIO ${pin.line} has no PWM`, `dtoverlay=pwm-gpio,gpio=${pin.line}`, hardware);
}

async function namedChannel(root: string, pin: Pin): Promise<ChannelPlace> {
  const devices: string[] = [];
  for (const chip of await chipsUnder(root)) {
    const device = await targetOf(join(chip, 'device'));
    devices.push(device);
    if (pin.chip !== device && pin.chip !== basename(chip)) continue;
    const count = Number(await textOf(join(chip, 'npwm')));
    if (pin.line >= count) throw noLine(pin, count);
    return { chip, channel: pin.line, software: await isSoftware(chip) };
  }
  throw noChip(pin.chip, devices);
}
