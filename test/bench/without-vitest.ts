// Import this before test/support. Its files name Vitest, which refuses to load outside its own runner; a benchmark
// uses only those of their functions that do not need it.
import { Module } from 'node:module';

const path = require.resolve('vitest');
require.cache[path] = Object.assign(new Module(path), { loaded: true });
