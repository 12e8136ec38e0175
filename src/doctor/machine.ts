import { access, constants, statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, messageOf } from '../base/errors';
import { exists } from '../pins/model/sysfs';
import { shellWord } from '../base/doctor/cures';
import type { Examination } from '../base/doctor/examination';
import type { Finding } from '../base/doctor/finding';

const BEFORE_THIS_PACK = Date.UTC(2026, 0);
// An outbox holds up to 100 MB unless it is told otherwise, and the system needs room beside it.
const ENOUGH_MB = 250;

export async function examineClock({ clock, run }: Examination): Promise<Finding[]> {
  const topic = 'Clock';
  const now = `${new Date(clock.now()).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
  const { ok, output } = await run('timedatectl', ['show', '--property=NTPSynchronized', '--value']);
  if (clock.now() < BEFORE_THIS_PACK || (ok && output.trim() === 'no')) {
    const text = `It says ${now}, and no time server has set it. A wrong clock misdates readings and makes TLS and Azure refuse. Connect to a network and run: sudo timedatectl set-ntp true`;
    return [{ topic, verdict: 'fault', text }];
  }
  if (ok) return [{ topic, verdict: 'ok', text: `It says ${now}, as set by a time server.` }];
  return [
    {
      topic,
      verdict: 'note',
      text: `It says ${now}. Whether a time server sets it cannot be told from here.`,
    },
  ];
}

export async function examineDisk({ dataRoot }: Examination): Promise<Finding[]> {
  const topic = 'Disk';
  let folder = dataRoot;
  while (!(await exists(folder)) && dirname(folder) !== folder) folder = dirname(folder);
  try {
    await access(folder, constants.W_OK);
  } catch (error) {
    // The folder that was tried may be as high as the root, and is not ours to take.
    const own = shellWord(dataRoot);
    const cure =
      codeOf(error) === 'EROFS'
        ? 'The disk is read-only, as a failing SD card becomes. Check "dmesg", and copy your data off it.'
        : `Run: sudo mkdir -p ${own} && sudo chown -R ${process.getuid?.() ?? '"$USER"'} ${own}`;
    return [
      {
        topic,
        verdict: 'fault',
        text: `${folder} cannot be written (${codeOf(error) ?? messageOf(error)}). ${cure}`,
      },
    ];
  }
  const { bavail, bsize } = await statfs(folder);
  return [judgeSpace(folder, Math.floor((bavail * bsize) / 2 ** 20))];
}

export function judgeSpace(folder: string, freeMb: number): Finding {
  const text = `${folder} has ${freeMb.toLocaleString('en')} MB free.`;
  if (freeMb >= ENOUGH_MB) return { topic: 'Disk', verdict: 'ok', text };
  const cure =
    'That is too little for a full outbox. Run: sudo apt clean && sudo journalctl --vacuum-size=20M';
  return { topic: 'Disk', verdict: 'fault', text: `${text} ${cure}` };
}
