import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/devices/model/api-types';

export function SimulatedMark({ device }: { readonly device: DeviceView }): VNode | null {
  if (!device.simulated) return null;
  return (
    <small class="edge-chip edge-simulated" title="It is not real, and its readings are made up">
      simulated
    </small>
  );
}
