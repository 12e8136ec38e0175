import type { Radio } from '../../src/ble/radio/radio';
import type { SourceContext } from '../../src/ble/radio/source';
import type { NodeContext } from '../shared/context';

interface Entry {
  readonly radio: Radio;
  readonly users: Set<NodeContext>;
  readonly closeSteps: (() => void | Promise<void>)[];
}

/**
 * One radio for all nodes with the same source and settings, as a flow that is imported twice has. Two on one adapter
 * would lock each other out, or the one that is removed would end the other's scan.
 */
export class RadioPool {
  private readonly shared = new Map<string, Entry>();

  /** The radio runs until the last node that has it closes. */
  acquire(context: NodeContext, key: string, create: (context: SourceContext) => Radio): Radio {
    const { radio, users, closeSteps } = this.shared.get(key) ?? this.add(context, key, create);
    users.add(context);
    context.onClose(async () => {
      users.delete(context);
      if (users.size > 0) return;
      this.shared.delete(key);
      try {
        await radio.stop();
      } finally {
        for (const step of closeSteps.reverse()) await step();
      }
    });
    return radio;
  }

  private add(first: NodeContext, key: string, create: (context: SourceContext) => Radio): Entry {
    const users = new Set<NodeContext>();
    const closeSteps: Entry['closeSteps'] = [];
    const radio = create({
      clock: first.clock,
      warn: (message) => ([...users][0] ?? first).warn(message),
      onClose: (step) => closeSteps.push(step),
    });
    const entry = { radio, users, closeSteps };
    // A capture or a simulator takes nothing from another, and each plays from its own start.
    if (radio.capabilities.live && !radio.capabilities.simulated) this.shared.set(key, entry);
    return entry;
  }
}
