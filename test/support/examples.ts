import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';

/** The nodes of each example, by its name in the Import menu. */
export const EXAMPLES: Record<string, any[]> = Object.fromEntries(
  readdirSync('examples').map((file) => [
    basename(file, '.json'),
    JSON.parse(readFileSync(`examples/${file}`, 'utf8')),
  ]),
);
