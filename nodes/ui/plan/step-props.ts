import type { PlanChoices } from '../../../src/devices/model/plan-types';
import type { Step } from './draft';

export interface StepProps {
  readonly step: Step;
  readonly choices: PlanChoices;
  readonly onChange: (fields: Partial<Step>) => void;
}
