import { radioService } from '../radio/service';
import { runningNode, runningNodes, serviceOf } from '../shared/running-nodes';

/** Whether the flows use radios, and only real ones. */
export function isTrialOver(): boolean {
  const radios = runningNodes().flatMap(({ uses }) => serviceOf(radioService, runningNode(uses.radio)) ?? []);
  return radios.length > 0 && !radios.some(({ capabilities }) => capabilities.simulated);
}
