import type { Region } from './regions';

export const REGIONS: readonly Region[] = [];
