// The wiring that the four pin nodes have in common.
import { z } from 'zod';
import { EdgeError, invalidSetting } from '../../src/base/errors';
import { quote } from '../../src/base/text';
import type { Device, Pin } from '../../src/pins/model/board';
import { BACKENDS, type Backend } from '../../src/pins/boards';
import { LAST_HEADER_PIN, LAST_LINE } from '../../src/pins/model/header';
import { Lease, type LeaseOptions } from '../../src/pins/lease';
import type { NodeContext, Message } from './context';
import type { Pins } from './pins';
import { choiceSetting, integerSetting, textSetting } from './settings';
import { failed, waiting, working } from './status';

export const pinSetting = (): z.ZodOptional<z.ZodType<number>> => integerSetting(0, LAST_LINE).optional();

export const placeSettings = z.object({
  name: textSetting().optional(),
  backend: choiceSetting(...BACKENDS).default('auto'),
  chip: textSetting().optional(),
  pin: pinSetting(),
});

/** A pin has no default: a guess could switch whatever is wired to it. */
export function pinFrom(line: number | undefined, chip: string | undefined, setting = 'pin'): Pin {
  if (line === undefined) throw invalidSetting(setting, 'must be chosen');
  if (chip === undefined && line > LAST_HEADER_PIN) {
    throw invalidSetting(
      setting,
      `must be a BCM number from 0 to ${LAST_HEADER_PIN}, not a position on the header`,
    );
  }
  return { line, chip };
}

type Holding<T extends Device> = Pick<LeaseOptions<T>, 'onOpen'> & {
  readonly pins: readonly [Pin, ...Pin[]];
  readonly open: (pin: Pin) => Promise<T>;
  /** Whether the pins are kept open for a successor when the node closes. */
  readonly parks: (removed: boolean) => boolean;
};

export class PinNode {
  readonly simulated: boolean;

  constructor(
    private readonly context: NodeContext,
    private readonly shared: Pins,
    private readonly backend: Backend,
  ) {
    this.simulated = backend === 'simulated';
  }

  hold<T extends Device>({ pins, open, parks, onOpen }: Holding<T>): Lease<T> {
    const { context, backend } = this;
    const { type, name, id } = context.node;
    let logged: string | undefined;
    context.status(waiting(this.mark('opening')));
    const lease = new Lease<T>({
      pool: this.shared.pool,
      clock: context.clock,
      holder: `the ${type} node ${name ? `${quote(name)} ` : ''}(${id})`,
      wanted: pins.map((pin) => ({ pin, backend, kind: type, open: () => open(pin) })),
      onOpen(...devices) {
        const undo = onOpen(...devices);
        if (logged !== undefined) context.log('The pin works now.');
        logged = undefined;
        return undo;
      },
      onFault: (error) => {
        this.showFault(error);
        if (error.message !== logged) context.logFault(error);
        logged = error.message;
      },
    });
    context.onClose((removed) => lease.end(parks(removed) ? 'park' : 'release'));
    return lease;
  }

  show(text: string): void {
    this.context.status(working(this.mark(text)));
  }

  showFault(error: EdgeError): void {
    this.context.status({ ...failed(error), text: this.mark(error.status) });
  }

  /** Sends `fields` on top of the message that caused them, if any. */
  send(fields: Message, cause: Message = {}): void {
    this.context.send(Object.assign(cause, fields, this.simulated ? { simulated: true } : {}));
  }

  /** Whether a message asks to play the outside world, which only the simulated board allows. */
  isSimulation({ action }: Message): boolean {
    if (action !== 'simulate') return false;
    if (this.simulated) return true;
    const text =
      'Only the simulated board takes the action "simulate". Delete the node that sends it, or set Board to Simulated.';
    throw new EdgeError('NOT_SIMULATED', text);
  }

  private mark(text: string): string {
    return this.simulated ? `${text} (simulated)` : text;
  }
}

/** How a source names itself, so that the gate and the cloud nodes take its messages as they are. */
export function identity(id: string, name: string | undefined): Message {
  return { topic: id, device: { id, name: name ?? id } };
}
