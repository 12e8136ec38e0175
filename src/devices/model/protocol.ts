import type { DeviceRecord, Plan, ServiceSummary } from './device';
import type { ImportedDevice, PlanChoices } from './plan-types';

/** What the registry needs from a protocol. It is passed in, so that `devices` knows none itself. */
export interface Protocol {
  readonly name: string;
  /** The one spelling of an id, or `undefined` if the id is not of this protocol. */
  parseId(text: string): string | undefined;
  /** Checks a plan from outside; throws an `EdgeError` that names the fault. */
  parsePlan(plan: unknown): Plan;
  /** The plan that an approved device gets while it has none, if its model or services suggest one. */
  suggestPlan(device: DeviceRecord): Plan | undefined;
  /** Whether the device's model gives its readings without a connection. */
  broadcasts(device: DeviceRecord): boolean;
  planChoices(): PlanChoices;
  /** A sentence for each thing that a parsed plan asks and the device cannot do. None while its services are unknown. */
  planFaults(plan: Plan, services: readonly ServiceSummary[] | null): string[];
  /** A sentence for each part of a parsed plan that is allowed but does nothing. */
  planNotices(plan: Plan): string[];
  /**
   * What an instruction's `decode` makes of some bytes, fit for JSON; `null` for a value marked invalid. Throws an
   * `EdgeError` if either is at fault. The type `standard` needs the characteristic's UUID.
   */
  previewDecode(decode: unknown, bytes: Buffer, characteristic?: string): unknown;
  /** The devices in another product's file, or `undefined` if it is no such file. Throws an `EdgeError` for a faulty one. */
  readDeviceFile(json: unknown): ImportedDevice[] | undefined;
}
