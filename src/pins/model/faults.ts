// What can go wrong with a pin, each with its cure.
import { userInfo } from 'node:os';
import { compileCommand, installCommand } from '../../base/doctor/cures';
import { codeOf, EdgeError, messageOf } from '../../base/errors';
import { quote, singleLine } from '../../base/text';
import { nameOf, type Pin } from './board';

export const CONFIG_TXT = '/boot/firmware/config.txt';

/** What the kernel shows other programs as the holder of this pack's lines. */
export const CONSUMER = 'node-red';

const OR_SIMULATE = 'To try a flow without hardware, set Board to Simulated.';

export function noChip(wanted: string | undefined, found: readonly string[]): EdgeError {
  const chips = found.map((name) => quote(name)).join(', ');
  if (wanted !== undefined) {
    const cure = found.length > 0 ? `Set Chip to one of ${chips}.` : `There are none. ${OR_SIMULATE}`;
    return new EdgeError('NO_CHIP', `This computer has no chip ${quote(wanted)}. ${cure}`, 'no such chip');
  }
  const cure =
    found.length > 0
      ? `On another board, set Chip to one of ${chips}, and Pin to a line of it.`
      : 'In a container on a Pi, pass the chip in with --device /dev/gpiochip0.';
  const text = `This computer has no Raspberry Pi header. ${cure} ${OR_SIMULATE}`;
  return new EdgeError('NO_CHIP', text, 'no Pi header');
}

export function noLine(pin: Pin, count: number): EdgeError {
  const text = `${nameOf(pin)} does not exist. Set Pin to a number from 0 to ${count - 1}.`;
  return new EdgeError('NO_LINE', text, 'no such pin');
}

export function cannotLoad(name: string, error: unknown): EdgeError {
  const reason = singleLine(messageOf(error).split('\n')[0] ?? '');
  // koffi comes compiled, and the native part of onoff is epoll.
  const command = name === 'koffi' ? installCommand() : compileCommand(name === 'onoff' ? 'epoll' : name);
  const text = `The package ${name} did not load (${reason}). Run this, and restart Node-RED: ${command}`;
  return new EdgeError('BACKEND_UNAVAILABLE', text, `${name} not loaded`);
}

export function pinTaken(pin: Pin, holder: string): EdgeError {
  const text =
    `${nameOf(pin)} is already used by ${holder}. ` +
    'Choose another pin, or delete one of the two nodes and wire its messages to the other.';
  return new EdgeError('PIN_TAKEN', text, 'used by another node');
}

/** `consumer` is the name that the holder gave the kernel. */
export function pinBusy(pin: Pin, consumer: string | undefined, sysfsNumber?: number): EdgeError {
  const by = consumer ? quote(consumer) : 'another program or a driver';
  const text = `${nameOf(pin)} is held by ${by}. ${release(pin, consumer ?? '', sysfsNumber)}`;
  return new EdgeError('PIN_BUSY', text, consumer ? `held by ${singleLine(consumer)}` : 'pin busy');
}

function release({ line }: Pin, consumer: string, sysfsNumber?: number): string {
  const remove = (entry: string): string =>
    `Choose another pin, or remove "${entry}" from ${CONFIG_TXT} and reboot.`;
  if (consumer === 'sysfs' && sysfsNumber !== undefined) {
    return `A program exported it and may have left it so. Free it with "echo ${sysfsNumber} | sudo tee /sys/class/gpio/unexport".`;
  }
  if (consumer === CONSUMER)
    return 'Another node or another Node-RED uses it. Stop that one, or choose another pin.';
  if (consumer.includes('dht11')) return remove(`dtoverlay=dht11,gpiopin=${line}`);
  if (/pwm[_-]gpio/.test(consumer)) return remove(`dtoverlay=pwm-gpio,gpio=${line}`);
  if (consumer.startsWith('spi0')) return remove('dtparam=spi=on');
  if (consumer.includes('onewire')) return remove('dtoverlay=w1-gpio');
  return `Choose another pin, stop that program, or remove its overlay from ${CONFIG_TXT} and reboot.`;
}

export function overlayMissing(what: string, entry: string, more = ''): EdgeError {
  const text = `${what}. Add the line "${entry}" to ${CONFIG_TXT} and reboot. ${more}`.trim();
  return new EdgeError('OVERLAY_MISSING', text, 'overlay missing');
}

/** For a failed system call on `path`. */
export function systemFault(error: unknown, path: string): EdgeError {
  if (error instanceof EdgeError) return error;
  const code = codeOf(error);
  if (code === 'EACCES' || code === 'EPERM') {
    const text =
      `Node-RED may not use ${path}. Run "sudo usermod -aG gpio ${userName()}" and reboot. ` +
      'Outside Raspberry Pi OS, also give the group gpio that file with a udev rule.';
    return new EdgeError('NO_PERMISSION', text, 'no permission');
  }
  if (code === 'EROFS') {
    const text = `${path} is read-only. In a container, mount /sys for writing with "-v /sys:/sys".`;
    return new EdgeError('NO_PERMISSION', text, 'no permission');
  }
  const text = `The kernel refused ${path} (${code ?? messageOf(error)}). Check that the device is present and can do what the node asks; "dmesg" may say more.`;
  return new EdgeError('PIN_FAILED', text, 'pin failed');
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run as a user without a name.
    return '$USER';
  }
}
