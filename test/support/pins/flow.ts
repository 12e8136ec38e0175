import dht from '../../../nodes/dht/node';
import gpioIn from '../../../nodes/gpio-in/node';
import gpioOut from '../../../nodes/gpio-out/node';
import pwm from '../../../nodes/pwm/node';
import { sharedPins, type Pins } from '../../../nodes/shared/pins';
import helper from 'node-red-node-test-helper';
import { onTestFinished } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { loadFlow } from '../flow';
import { scratchFolder } from '../scratch';

/** A flow with the pin nodes, whose "real" board is the folder `root` and never this computer. */
export async function loadPins(nodes: any[], { root = scratchFolder(), types = [] as any[] } = {}) {
  let pins!: Pins;
  let red: any;
  const prepare = (api) => (pins = sharedPins((red = api), { root, clock: systemClock }));
  onTestFinished(() => pins.pool.releaseAll());
  const flow = await loadFlow([prepare, gpioIn, gpioOut, pwm, dht, ...types], nodes);
  const board = pins.boards.simulated;
  return {
    ...flow,
    board,
    pin: (line: number) => board.inspect({ line }),
    payloads: (id = 'out') => flow.received(id).map(({ payload }) => payload),
    codes: () => flow.received('errors').map(({ error }) => error.code),
    /** Deploys in full with these nodes changed; `null` deletes one. */
    async redeploy(changes: Record<string, object | null> = {}) {
      const next: any[] = [];
      red.nodes.eachNode((node) => changes[node.id] !== null && next.push({ ...node, ...changes[node.id] }));
      await helper.setFlows(next, 'full');
    },
  };
}
