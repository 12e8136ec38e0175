/** A strength that is not known meets no threshold. */
export function isStrongEnough(rssi: number | null | undefined, least: number | undefined): boolean {
  return least === undefined || (rssi ?? -Infinity) >= least;
}
