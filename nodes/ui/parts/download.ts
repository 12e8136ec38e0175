import type { Clock } from '../../../src/base/clock';

/** How long a browser may take to start a download. */
const DOWNLOAD_MS = 60_000;

/** Has the browser save a file, and gives its name. */
export function download(file: Blob, name: string, clock: Clock): string {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(file);
  link.download = name;
  link.click();
  clock.after(DOWNLOAD_MS, () => URL.revokeObjectURL(link.href));
  return name;
}
