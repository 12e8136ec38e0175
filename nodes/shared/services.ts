import { EdgeError } from '../../src/base/errors';
import type { Stop } from '../../src/base/clock';

/** Names a config node's type and, for the type checker, what it offers to the nodes that use it. */
export interface ServiceType<Service> {
  readonly type: string;
  /** What dialogs call it. */
  readonly label: string;
  readonly service?: Service;
}

/**
 * What a config node offers, and who still uses it. Node-RED closes all nodes at once, but a radio must stay on
 * for the exit writes of the nodes that use it, so a config node waits for its last user.
 */
export class Offer {
  private users = 0;
  private whenUnused: (() => void) | undefined;

  constructor(readonly outcome: { service: unknown } | { error: EdgeError }) {}

  hold(): Stop {
    this.users += 1;
    let held = true;
    return () => {
      if (held && --this.users === 0) this.whenUnused?.();
      held = false;
    };
  }

  unused(): Promise<void> {
    return this.users === 0 ? Promise.resolve() : new Promise((resolve) => (this.whenUnused = resolve));
  }
}

export interface OfferingNode {
  readonly type: string;
  edgeOffer?: Offer;
}

/** The service of a config node, with the means to hold it open; throws if it is missing or did not start. */
export function findService<Service>(
  { type, label }: ServiceType<Service>,
  node: OfferingNode | null | undefined,
): { service: Service; offer: Offer } {
  const offer = node?.type === type ? node.edgeOffer : undefined;
  if (!offer) {
    const message = `No ${label} is set, or it is disabled. Open the node, choose or add one, and deploy.`;
    throw new EdgeError('CONFIG_MISSING', message, `no ${label}`);
  }
  if ('error' in offer.outcome) {
    const { code, message, status } = offer.outcome.error;
    throw new EdgeError(code, `The ${label} did not start. ${message}`, `${label}: ${status}`);
  }
  return { service: offer.outcome.service as Service, offer };
}
