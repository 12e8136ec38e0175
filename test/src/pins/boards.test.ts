import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { systemClock as clock } from '../../../src/base/clock';
import { Boards } from '../../../src/pins/boards';
import { cannotLoad, noChip, pinBusy } from '../../../src/pins/model/faults';
import { automatic } from '../../../src/pins/gpio/automatic';
import { chipOf, sysfsChips } from '../../../src/pins/gpio/chips';
import { findChannel } from '../../../src/pins/pwm/channels';
import { SimulatedBoard } from '../../../src/pins/simulated-board';
import { piTree } from '../../support/pins/pi-tree';
import { scratchFolder } from '../../support/scratch';
import { CONTRACT, listen } from './contract';

it.each(Object.entries(CONTRACT))('the simulated board %s', async (_name, check) => {
  const gpio = new SimulatedBoard(clock);
  const done = check({
    gpio,
    drive: (line, level) => gpio.drive({ line }, level),
    probe: (line) => gpio.inspect({ line }).level,
  });
  await expect(done).resolves.toBeUndefined();
});

describe.each([
  [4, 512, ['pwmchip0 0', 'pwmchip0 1', 'pwmchip6 0']],
  [5, 571, ['pwmchip2 2', 'pwmchip2 3', 'pwmchip6 0']],
] as const)('a Pi %i', (model, base, channels) => {
  it('has its header found by label, and other chips by name', async () => {
    const chips = await sysfsChips(piTree(model));
    expect(chipOf(chips, { line: 17 }).base).toBe(base);
    expect(chipOf(chips, { chip: 'gpiochip0', line: 17 }).base).toBe(base);
    expect(() => chipOf(chips, { chip: 'gpiochip0', line: 99 })).toThrow('does not exist');
    expect(() => chipOf(chips, { chip: 'other', line: 0 })).toThrow('pinctrl-');
  });

  it('has PWM only on the pins that its overlays route', async () => {
    const root = piTree(model);
    const places = await Promise.all([18, 19, 22].map((line) => findChannel(root, { line })));
    expect(places.map(({ chip, channel }) => `${basename(chip)} ${channel}`)).toEqual(channels);
    await expect(findChannel(root, { line: 12 })).rejects.toThrow('"dtoverlay=pwm,pin=12,func=4"');
    await expect(findChannel(root, { line: 16 })).rejects.toThrow('"dtoverlay=pwm-gpio,gpio=16"');
    expect(await findChannel(piTree(model, [12, 13]), { line: 13 })).toMatchObject({
      channel: 1,
      software: false,
    });
    expect(await findChannel(root, { chip: 'pwmchip0', line: 1 })).toMatchObject({ channel: 1 });
  });

  it('has each sensor found by its pin', async () => {
    const boards = new Boards({ root: piTree(model), clock });
    for (const line of [4, 17]) {
      expect(await (await boards.auto.openDht({ line }))()).toEqual({
        temperature: line * 1000,
        humidity: 45_000,
      });
    }
    await expect(boards.auto.openDht({ line: 11 })).rejects.toThrow('"dtoverlay=dht11,gpiopin=11"');
    expect((await boards.headerUse()).held.map(({ pin }) => pin)).toEqual([4, 17, 18, 19, 22]);
  });
});

it.each(['auto', 'chardev', 'onoff'] as const)('%s makes nothing up without hardware', async (backend) => {
  const board = new Boards({ root: scratchFolder(), clock })[backend];
  await expect(listen(board, 17, { pull: 'up' })).rejects.toThrow('no Raspberry Pi header');
  await expect(board.openDht({ line: 4 })).rejects.toMatchObject({ code: 'OVERLAY_MISSING' });
});

it('falls back only where the preferred back end is missing', async () => {
  const failing = (error): any => ({ openOutput: () => Promise.reject(error) });
  const open = (first, second = new SimulatedBoard(clock)) =>
    automatic(failing(first), second).openOutput({ line: 1 }, 0);
  const unloadable = cannotLoad('koffi', 'no binary');
  await expect(open(unloadable)).resolves.toHaveProperty('write');
  await expect(open(unloadable, failing(noChip(undefined, [])))).rejects.toBe(unloadable);
  await expect(open(unloadable, failing(cannotLoad('onoff', 'old')))).rejects.toThrow(/onoff.*koffi/);
  await expect(open(pinBusy({ line: 1 }, 'dht11@1'))).rejects.toThrow('remove "dtoverlay=dht11,gpiopin=1"');
});
