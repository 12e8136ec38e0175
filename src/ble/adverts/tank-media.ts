// What an ultrasonic tank sensor measures through, as a tag of the device. Free of Node.js, as the device list imports it.

export const TANK_MEDIA = ['propane', 'water', 'gasoline', 'diesel', 'oil', 'air'] as const;

export type TankMedium = (typeof TANK_MEDIA)[number];

export const TANK_SENSOR_MAKER = 'Mopeka';

const tagOf = (medium: TankMedium): string => `medium:${medium}`;

export function mediumIn(tags: readonly string[]): TankMedium | undefined {
  return TANK_MEDIA.find((medium) => tags.includes(tagOf(medium)));
}

/** The tags with this medium in place of any other. */
export function withMedium(tags: readonly string[], medium: TankMedium | undefined): string[] {
  const others = tags.filter((tag) => !mediumIn([tag]));
  return medium ? [...others, tagOf(medium)] : others;
}
