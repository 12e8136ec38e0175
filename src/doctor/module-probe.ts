// Loads the module that its argument names, in a process of its own.
import { createRequire } from 'node:module';
import { finishProbe } from '../base/doctor/probing';

try {
  createRequire(__filename)(process.argv[2] ?? '');
  finishProbe();
} catch (error) {
  finishProbe(error);
}
