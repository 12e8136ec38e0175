import { createRequire } from 'node:module';
import { isDeepStrictEqual } from 'node:util';
import type { Plugin } from 'esbuild';

function declaration(path: string, name: string, value: unknown): string {
  const json = JSON.stringify(value) as string | undefined;
  if (json === undefined || !isDeepStrictEqual(JSON.parse(json), value))
    throw new Error(`${name} of ${path} must be plain JSON data, with no function and no undefined.`);
  return `export const ${name} = ${json};`;
}

/**
 * A module named `*.inline.ts` is run at build time, and a browser gets only the data that it exports. So a dialog can
 * list what the runtime has, without bundling its code.
 */
export const inlineData: Plugin = {
  name: 'inline-data',
  setup(bundler) {
    bundler.onLoad({ filter: /\.inline\.ts$/ }, ({ path }) => {
      const exported = Object.entries(createRequire(path)(path) as Record<string, unknown>);
      return { contents: exported.map(([name, value]) => declaration(path, name, value)).join('\n') };
    });
  },
};
