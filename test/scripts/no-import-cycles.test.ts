import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import typescript from 'typescript-eslint';
import { expect, it } from 'vitest';
import cycles from '../../scripts/lint/no-import-cycles.mjs';
import { scratchFolder } from '../support/scratch';

async function cyclesIn(rule: string, files: Record<string, string>) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const overrideConfig = {
    files: ['**/*.ts'],
    languageOptions: { parser: typescript.parser },
    plugins: { cycles },
    rules: { [`cycles/${rule}`]: 2 as const },
  };
  const results = await new ESLint({ cwd, overrideConfigFile: true, overrideConfig }).lintFiles('.');
  return results
    .flatMap(({ messages }) => messages.map(({ message }) => /: (.*)\. /.exec(message)![1]))
    .sort();
}

it('finds a cycle through a type, an export and a deferred import', async () => {
  const files = {
    'a.ts': "import type { B } from './b';",
    'b.ts': "export * from './c';",
    'c.ts': "void import('./a');",
    'd.ts': "import './a';",
  };
  expect(await cyclesIn('files', files)).toEqual([
    'a.ts → b.ts → c.ts → a.ts',
    'b.ts → c.ts → a.ts → b.ts',
    'c.ts → a.ts → b.ts → c.ts',
  ]);
});

it('finds folders that import each other through files that do not', async () => {
  const files = {
    'x/top.ts': "import './low'; import '../y/middle';",
    'y/middle.ts': "import '../x/low';",
    'x/low.ts': '',
  };
  expect(await cyclesIn('files', files)).toEqual([]);
  expect(await cyclesIn('folders', files)).toEqual(['x → y → x', 'y → x → y']);
});
