import { PROFILES } from '../profiles';
import type { StandardService, StandardValue } from '../profiles/common/profile';

const SERVICES = PROFILES.flatMap(({ standard }) => standard ?? []);

export function findStandardValue(
  uuid: string,
): { service: StandardService; value: StandardValue } | undefined {
  for (const service of SERVICES) {
    const value = service.values.find((each) => each.uuid === uuid);
    if (value) return { service, value };
  }
  return undefined;
}
