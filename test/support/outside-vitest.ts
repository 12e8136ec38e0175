// Import this first to use the other support files in a benchmark or a guest's job, where vitest cannot be loaded.
import { createRequire } from 'node:module';

const require = createRequire(__filename);
const cleanUps: ((context: object) => unknown)[] = [];
const standIn = { onTestFinished: (cleanUp: (typeof cleanUps)[0]) => void cleanUps.push(cleanUp) };
require.cache[require.resolve('vitest')] = { exports: standIn, loaded: true } as NodeJS.Module;

/** Runs `work` like a test: whatever it started through the support files is stopped afterwards. */
export async function likeATest<T>(work: () => Promise<T>) {
  let state = 'fail';
  try {
    const result = await work();
    state = 'pass';
    return result;
  } finally {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp({ task: { result: { state } } });
  }
}
