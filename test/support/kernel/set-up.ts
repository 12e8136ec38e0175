// Prepares the guest: Debian's kernel and a boot archive, cached for every checkout of this user.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    guestFolder: string;
  }
}

const PACKAGES = 'bluez bluez-test-tools busybox-static kmod libcap2-bin qemu-system-x86 xz-utils'.split(' ');
const KERNEL_PACKAGE = 'linux-image-6.12-amd64';
/** Each step fills a part of the guest's folder. Modules built out of tree belong between these two. */
const STEPS = [unpackKernel, packBootArchive];
/** A change to any of these files makes a new guest. */
const RECIPE = ['set-up.ts', 'init.sh'];

function run(command: string, args: string[], options: { cwd?: string; input?: string } = {}) {
  const env = {
    ...process.env,
    PATH: `${process.env.PATH}:/usr/sbin`,
    LC_ALL: 'C',
    DEBIAN_FRONTEND: 'noninteractive',
  };
  return execFileSync(command, args, {
    ...options,
    env,
    stdio: 'pipe',
    maxBuffer: 2 ** 26,
    timeout: 600_000,
  });
}

function installPackages() {
  const states = run('dpkg-query', ['--show', '--showformat', '${Package} ${db:Status-Status}\n']);
  const installed = states.toString().split('\n');
  const missing = PACKAGES.filter((name) => !installed.includes(`${name} installed`));
  if (missing.length === 0) return;
  const install = ['install', '--yes', '--no-install-recommends', ...missing];
  if (process.getuid!() !== 0) throw new Error(`The kernel tests need: sudo apt-get ${install.join(' ')}`);
  console.log(`Installing ${missing.join(', ')}`);
  run('apt-get', ['update']);
  run('apt-get', ['-o', 'DPkg::Lock::Timeout=300', ...install]);
}

function kernelRelease() {
  const release = /Depends: linux-image-(\S+)/.exec(run('apt-cache', ['depends', KERNEL_PACKAGE]).toString());
  if (!release)
    throw new Error(`apt does not know ${KERNEL_PACKAGE}. Run apt-get update, on Debian 12 for amd64.`);
  return release[1];
}

/** Unpacked and not installed, so the host's own boot is left alone. */
function unpackKernel(folder: string, release: string) {
  run('apt-get', ['download', `linux-image-${release}`], { cwd: folder });
  const archive = fs.readdirSync(folder).find((name) => name.endsWith('.deb'))!;
  run('dpkg-deb', ['--extract', archive, '.'], { cwd: folder });
  fs.rmSync(join(folder, archive));
  fs.renameSync(join(folder, 'boot', `vmlinuz-${release}`), join(folder, 'kernel'));
  run('depmod', ['--basedir', folder, release]);
}

/** Holds just enough to reach the folders that the host shares. */
function packBootArchive(folder: string, release: string) {
  const tree = join(folder, 'archive');
  fs.mkdirSync(join(tree, 'drivers'), { recursive: true });
  const query = ['--dirname', folder, '--set-version', release, '--show-depends', '--all'];
  const plan = run('modprobe', [...query, 'virtio_pci', '9pnet_virtio', '9p']).toString();
  [...new Set(plan.match(/(?<=^insmod )\S+/gm))].forEach((file, order) => {
    const driver = join(tree, 'drivers', `${String(order).padStart(2, '0')}.ko`);
    fs.writeFileSync(driver, run('xz', ['--decompress', '--stdout', '--force', file]));
  });
  fs.copyFileSync('/bin/busybox', join(tree, 'busybox'));
  fs.writeFileSync(join(tree, 'init'), fs.readFileSync(join(__dirname, 'init.sh')), { mode: 0o755 });
  const input = fs.readdirSync(tree, { recursive: true }).sort().join('\n');
  fs.writeFileSync(
    join(folder, 'boot.cpio'),
    run('busybox', ['cpio', '-o', '-H', 'newc'], { cwd: tree, input }),
  );
  fs.rmSync(tree, { recursive: true });
}

function prepareGuest() {
  installPackages();
  const release = kernelRelease();
  const key = createHash('sha256');
  for (const file of RECIPE) key.update(fs.readFileSync(join(__dirname, file)));
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'edge-discovery', 'guests');
  const folder = join(cache, `${release}-${key.digest('hex').slice(0, 12)}`);
  if (fs.existsSync(folder)) return folder;

  console.log(`Preparing Linux ${release} in ${folder}`);
  fs.mkdirSync(cache, { recursive: true });
  // A guest appears whole or not at all, so runs that overlap or are interrupted need no lock.
  const draft = fs.mkdtempSync(join(cache, 'draft-'));
  try {
    for (const step of STEPS) step(draft, release);
    fs.renameSync(draft, folder);
  } catch (error) {
    if (!fs.existsSync(folder)) throw error;
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

export default function setUp(project: TestProject) {
  project.provide('guestFolder', prepareGuest());
}
