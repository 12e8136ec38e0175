import type { Profile } from './profile';
import { sensorTagCc2650 } from './sensortag-cc2650';

export const PROFILES: readonly Profile[] = [sensorTagCc2650];
