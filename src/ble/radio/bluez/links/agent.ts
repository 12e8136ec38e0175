import { pairingFailed } from '../../pairing';
import { BusError, isBusError } from '../bus/bus';
import type { Daemon } from '../bus/daemon';
import type { Device } from '../bus/device';
import { detailOf } from '../bus/faults';

const PATH = '/edge/agent';
const MANAGER = '/org/bluez';
// The Security Manager gives up after 30 s.
const PAIR_MS = 45_000;
const REFUSED = [
  'RequestPinCode',
  'DisplayPinCode',
  'DisplayPasskey',
  'RequestConfirmation',
  'AuthorizeService',
];

function refuse(): never {
  throw new BusError('org.bluez.Error.Rejected', 'This gateway did not start that');
}

/**
 * Pairs with one device at a time. It is registered only meanwhile, never asks to be the default agent, and answers
 * for no other device.
 */
export class Agent {
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly daemon: Daemon) {}

  /** Connects too: only a link that is made for pairing is sure to get this agent's capability. */
  pair(device: Device, passkey: number | undefined, signal: AbortSignal): Promise<void> {
    const done = this.last.then(() => this.pairNow(device, passkey, signal));
    this.last = done.catch(() => undefined);
    return done;
  }

  private async pairNow(device: Device, passkey: number | undefined, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const { daemon } = this;
    const isOurs = (path: unknown): boolean => path === device.path && !signal.aborted;
    const stopServing = daemon.serve(PATH, {
      face: 'org.bluez.Agent1',
      methods: {
        ...Object.fromEntries(REFUSED.map((name) => [name, refuse])),
        RequestPasskey: ([path]) => (isOurs(path) && passkey !== undefined ? ['u', passkey] : refuse()),
        RequestAuthorization: ([path]) => (isOurs(path) ? undefined : refuse()),
        Cancel: () => undefined,
        Release: () => undefined,
      },
    });
    try {
      const capability = passkey === undefined ? 'NoInputNoOutput' : 'KeyboardOnly';
      await daemon.call(MANAGER, 'AgentManager1.RegisterAgent', ['os', PATH, capability]);
      signal.throwIfAborted();
      await daemon.call(device.path, 'Device1.Pair', undefined, PAIR_MS);
    } catch (error) {
      if (isBusError(error, 'AuthenticationFailed', 'AuthenticationRejected', 'AuthenticationTimeout')) {
        throw pairingFailed(device.address, detailOf(error), passkey !== undefined);
      }
      if (!isBusError(error, 'AlreadyExists')) throw error;
    } finally {
      await daemon.call(MANAGER, 'AgentManager1.UnregisterAgent', ['o', PATH]).catch(() => undefined);
      stopServing();
    }
  }
}
