import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Node, NodeAPI } from 'node-red';
import { systemClock, type Clock, type Stop } from '../../src/base/clock';
import { toEdgeError, type EdgeError } from '../../src/base/errors';
import { singleLine } from '../../src/base/text';
import { findService, type ServiceType } from './services';
import { failed, StatusLine, type Status } from './status';

/** A message from a flow: every property is outside data until it has been checked. */
export type Message = Record<string, unknown>;

/** Returns or resolves when the message is done with; a throw or rejection goes to Catch. */
export type InputHandler = (message: Message) => void | Promise<void>;
export type CloseStep = (removed: boolean) => void | Promise<void>;

/** The folder under which the pack keeps its stores. */
export function dataRootOf(red: NodeAPI): string {
  return join(red.settings.userDir ?? join(homedir(), '.node-red'), 'edge-gateway');
}

/** All that a node's wiring needs from Node-RED. */
export class NodeContext {
  readonly clock: Clock = systemClock;
  private readonly statusLine: StatusLine;
  private readonly closeSteps: CloseStep[] = [];
  private readonly releases: Stop[] = [];
  private handler: InputHandler | undefined;

  constructor(
    readonly red: NodeAPI,
    readonly node: Node,
  ) {
    this.statusLine = new StatusLine(this.clock, (status) => node.status(status ?? {}));
    node.on('input', (message, _send, done) => this.receive(message, done));
  }

  get dataRoot(): string {
    return dataRootOf(this.red);
  }

  /** The service of the config node `id`, which stays open until this node has closed. */
  use<Service>(type: ServiceType<Service>, id: string | undefined): Service {
    const { service, offer } = findService(type, id === undefined ? undefined : this.red.nodes.getNode(id));
    this.releases.push(offer.hold());
    return service;
  }

  onInput(handler: InputHandler): void {
    this.handler = handler;
  }

  /** Steps run one after another, last added first. */
  onClose(step: CloseStep): void {
    this.closeSteps.push(step);
  }

  /** Outputs count from 1, as in the editor. */
  send(message: Message, output = 1): void {
    if (output === 1) this.node.send(message);
    else this.node.send([...Array<null>(output - 1).fill(null), message]);
  }

  status(status: Status): void {
    this.statusLine.set(status);
  }

  /** For a failure that no input waits on: it goes to Catch, or else to the log, and shows in the status. */
  report(error: unknown, message: Message = {}): void {
    this.node.error(this.flash(error), message);
  }

  /** For a lasting fault, whose cure belongs in the log whether or not a Catch node listens. */
  logFault(error: EdgeError): void {
    this.node.error(singleLine(error.message));
  }

  warn(text: string): void {
    this.node.warn(singleLine(text));
  }

  log(text: string): void {
    this.node.log(singleLine(text));
  }

  /** Leaves a node that could not start showing why, and refusing every message for that reason. */
  refuse(error: EdgeError): void {
    this.logFault(error);
    this.status(failed(error));
    this.onInput(() => {
      throw error;
    });
  }

  async close(removed: boolean): Promise<void> {
    for (const step of this.closeSteps.splice(0).reverse()) {
      try {
        await step(removed);
      } catch (error) {
        this.logFault(toEdgeError(error));
      }
    }
    this.statusLine.stop();
    for (const release of this.releases) release();
  }

  private receive(message: object, done: (error?: Error) => void): void {
    try {
      const pending = this.handler?.(message as Message);
      if (!pending) done();
      else {
        pending.then(
          () => done(),
          (error: unknown) => done(this.flash(error)),
        );
      }
    } catch (error) {
      done(this.flash(error));
    }
  }

  private flash(error: unknown): EdgeError {
    const known = toEdgeError(error);
    this.statusLine.flash(known);
    return known;
  }
}
