import { Signal } from '../../../base/signal';
import type { NotifyStep, Target } from '../model/steps';

/** What flows have subscribed to on one device: at most one for each characteristic. They outlast links and plans. */
export class Subscriptions {
  readonly ended = new Signal<NotifyStep>();
  private steps: readonly NotifyStep[] = [];

  get all(): readonly NotifyStep[] {
    return this.steps;
  }

  add(step: NotifyStep): void {
    this.steps = [...this.steps, step];
  }

  /** Without a service, it takes those of every service. */
  remove({ uuid, serviceUuid }: Target): NotifyStep[] {
    const ended = this.steps.filter(
      (step) => step.uuid === uuid && (serviceUuid ?? step.serviceUuid) === step.serviceUuid,
    );
    this.steps = this.steps.filter((step) => !ended.includes(step));
    for (const step of ended) this.ended.emit(step);
    return ended;
  }
}
