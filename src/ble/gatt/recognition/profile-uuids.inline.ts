import { PROFILES } from '../profiles';

export const PROFILE_UUID_NAMES: Readonly<Record<string, string>> = Object.fromEntries(
  PROFILES.flatMap(({ uuidNames = {} }) => Object.entries(uuidNames)),
);
