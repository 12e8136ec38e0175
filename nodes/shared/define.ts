import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { z } from 'zod';
import { toEdgeError } from '../../src/base/errors';
import { withDeadline } from '../../src/base/waiting';
import { NodeContext } from './context';
import { noteRunning } from './running-nodes';
import { Offer, type OfferingNode, type ServiceType } from './services';
import { parseSettings } from './settings';

// Node-RED gives a node 15 s to close; the rest is left for the config node's own steps.
const USERS_DEADLINE_MS = 10_000;

export type Credentials = Readonly<Record<string, { type: 'text' | 'password' }>>;

interface Definition<Settings, Service, Shared> {
  /** Parses the node's settings together with its credentials. */
  readonly settings: z.ZodType<Settings>;
  readonly credentials?: Credentials;
  /** Runs once for the type: adds its routes, and makes what its nodes share across deploys. */
  readonly setUp?: (red: NodeAPI) => Shared;
  /** A throw leaves the node showing the error and refusing messages. */
  readonly start: (context: NodeContext, settings: Settings, shared: Shared) => Service;
}

export type NodeConstructor = (this: Node, config: NodeDef) => void;

/** Called, it registers the type. The built pack registers it ahead, and takes the parts: see on-demand.ts. */
export interface NodeModule {
  (red: NodeAPI): void;
  readonly type: string;
  readonly credentials: Credentials | undefined;
  /** Sets the type up, and so is called once. */
  readonly constructorFor: (red: NodeAPI) => NodeConstructor;
}

export function defineNode<Settings, Shared = undefined>(
  type: string,
  definition: Definition<Settings, void, Shared>,
): NodeModule {
  return defineConfigNode({ type, label: type }, definition);
}

/** A node whose `start` returns a service, which other nodes get from `context.use`. */
export function defineConfigNode<Settings, Service, Shared = undefined>(
  { type }: ServiceType<Service>,
  { settings, credentials, setUp, start }: Definition<Settings, Service, Shared>,
): NodeModule {
  const constructorFor = (red: NodeAPI): NodeConstructor => {
    const shared = setUp?.(red) as Shared;

    return function EdgeNode(this: Node & OfferingNode, config: NodeDef): void {
      red.nodes.createNode(this, config);
      const context = new NodeContext(red, this);
      let offer: Offer;
      try {
        const parsed = parseSettings(settings, { ...config, ...this.credentials });
        offer = new Offer({ service: start(context, parsed, shared) });
      } catch (thrown) {
        const error = toEdgeError(thrown);
        offer = new Offer({ error });
        context.refuse(error);
      }
      this.edgeOffer = offer;
      context.onClose(noteRunning(config, offer.outcome));
      this.on('close', (removed: boolean, done: () => void) => {
        void withDeadline(context.clock, USERS_DEADLINE_MS, offer.unused(), () => new Error('still in use'))
          .catch(() => context.warn('Closing while a node that uses this one is still closing.'))
          .then(() => context.close(removed))
          .finally(done);
      });
    };
  };
  const register = (red: NodeAPI): void => red.nodes.registerType(type, constructorFor(red), { credentials });
  return Object.assign(register, { type, credentials, constructorFor });
}
