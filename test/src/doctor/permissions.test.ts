// Root may write anywhere, so these checks run in a process of their own, as an ordinary user.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { bundle } from '../../support/bluetooth/bundle';
import { piTree } from '../../support/pins/pi-tree';
import { scratchFolder } from '../../support/scratch';

const IS_ROOT = process.getuid!() === 0;
const USER = IS_ROOT ? 65534 : process.getuid!();

function asUser(file: string, check: string, examination: object) {
  const script = `
    const { ${check} } = require(process.argv[1]);
    process.setuid(${USER});
    ${check}(JSON.parse(process.argv[2])).then(([first]) => console.log(JSON.stringify(first)));`;
  const args = ['-e', script, bundle(`src/doctor/${file}.ts`), JSON.stringify(examination)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

it('names the GPIO or PWM file that the user may not use, and the group to join', () => {
  const root = piTree(4);
  chmodSync(root, 0o755);
  mkdirSync(join(root, 'dev'));
  const files = ['dev/gpiochip0', 'sys/class/pwm/pwmchip0/export', 'sys/class/pwm/pwmchip6/export'];
  for (const file of files) writeFileSync(join(root, file), '', { mode: 0o444 });
  const examine = () => asUser('pins', 'examinePins', { root });
  for (const file of files) {
    const { verdict, text } = examine();
    expect([verdict, text]).toEqual([
      'fault',
      expect.stringMatching(`${file}. Run "sudo usermod -aG gpio \\S+"`),
    ]);
    chmodSync(join(root, file), 0o666);
  }
  expect(examine()).toMatchObject({ topic: 'GPIO', verdict: 'ok' });
});

it('cures a folder that cannot be written, and leaves the folders above it to their owner', () => {
  const above = scratchFolder();
  chmodSync(above, 0o555);
  const dataRoot = join(above, "Ada's $HOME", 'edge-gateway');
  const examine = () => asUser('machine', 'examineDisk', { dataRoot });
  const { verdict, text } = examine();
  expect([verdict, text]).toEqual(['fault', expect.stringContaining(`${above} cannot be written (EACCES)`)]);

  // This lets in only the owner, who stands in for sudo.
  chmodSync(above, 0o755);
  execFileSync('bash', ['-ec', `sudo() { "$@"; }; ${text.split('Run: ')[1]}`]);
  expect(examine().text).toContain(`${dataRoot} has `);
  expect([statSync(above).uid, statSync(dataRoot).uid]).toEqual([process.getuid!(), USER]);
});
