import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { spawn } from 'node:child_process';
import { expect, it, onTestFinished } from 'vitest';
import { withPackages } from '../support/examples';
import { hex } from '../support/hex';
import { onTab, startNodeRed } from '../support/node-red';
import { scratchFolder } from '../support/scratch';

it('names the readings of a particle sensor that the serial node reads from a pseudo-terminal', async () => {
  const path = join(scratchFolder(), 'tty');
  const sensor = spawn('socat', ['-u', 'STDIN', `PTY,link=${path},raw,echo=0`], {
    stdio: ['pipe', 'ignore', 'inherit'],
  });
  onTestFinished(() => void sensor.kill());
  await expect.poll(() => existsSync(path)).toBe(true);
  const nodeRed = await startNodeRed({
    prepare: withPackages('node-red-node-serialport'),
    flow: onTab([
      {
        id: 'port',
        type: 'serial-port',
        serialport: path,
        serialbaud: '9600',
        bin: 'bin',
        out: 'char',
        newline: '',
      },
      { id: 'in', type: 'serial in', serial: 'port', wires: [['frame']] },
      { id: 'frame', type: 'edge-frame', format: 'sds011', wires: [['struct']] },
      { id: 'struct', type: 'edge-struct', format: 'sds011', wires: [['show']] },
      { id: 'show', type: 'debug', name: 'air', active: true, console: true, wires: [] },
    ]),
  });
  await nodeRed.process.printed(/serial port .* opened/);

  const [tail, flipped, cut] = ['0102 47 ab', 'aac0 7b01 c801 0102 47 ab', 'aac0 7b00 c8'];
  sensor.stdin.write(hex(`${tail} aac0 7b00 c801 0102 47 ab ${flipped} ${cut} aac0 0a00 0d00 0102 1a ab`));
  await nodeRed.process.printed(/pm25: 1,/);
  expect(nodeRed.process.output().match(/\{ pm25.*\}/g)).toEqual([
    '{ pm25: 12.3, pm10: 45.6 }',
    '{ pm25: 1, pm10: 1.3 }',
  ]);
});
