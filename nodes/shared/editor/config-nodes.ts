// Gives a new node the radio, device list and uplink that are there, or new ones.
import { configNodes, editor, isDisabled, newNode, type FlowNode } from './flows';
import type { Setting } from './form';

/** How each is made, beyond its dialog's defaults. */
const MADE: Readonly<Partial<Record<string, object>>> = {
  'edge-radio': { source: 'auto' },
  'edge-approvals': {},
  'edge-uplink': { url: 'mqtt://localhost:1883' },
};

/** The one for a node on the flow `z`: best one that is used with `partners`, then one that this flow uses. */
export function existingConfig(
  type: string,
  z: string | undefined,
  partners: readonly unknown[] = [],
): FlowNode | undefined {
  const isWithPartner = (user: FlowNode): boolean =>
    [user.radio, user.approvals].some((id) => id && partners.includes(id));
  const scoreOf = ({ users = [], source }: FlowNode): number =>
    4 * Number(users.some(isWithPartner)) +
    2 * Number(users.some((user) => user.z === z)) +
    Number(source !== 'simulated');
  return configNodes(type)
    .filter((node) => !isDisabled(node) && (!node.z || node.z === z))
    .sort((one, other) => scoreOf(other) - scoreOf(one))[0];
}

export function newConfig(type: string, settings?: object): FlowNode {
  return newNode(type, { ...MADE[type], ...settings });
}

/** Lets the Undo that removes the node remove these too. */
function joinHistory(nodeId: string, made: readonly string[]): void {
  const last = editor().history.peek();
  const adding = (last?.events ?? [last]).find(
    (event) => event?.t === 'add' && event.nodes?.includes(nodeId),
  );
  adding?.nodes?.push(...made);
}

function fillIn(node: FlowNode, settings: readonly [string, Setting][]): void {
  const { nodes, view } = editor();
  const made: string[] = [];
  for (const [name, { type = '', required, suggested }] of settings) {
    let config = existingConfig(type, node.z, [node.radio, node.approvals]);
    if (!config && (required === true || suggested)) {
      config = newConfig(type);
      nodes.import([config], { markChanged: true });
      made.push(config.id);
    }
    if (config) Object.assign(node, { [name]: config.id, dirty: true });
  }
  joinHistory(node.id, made);
  nodes.updateConfigNodeUsers(node);
  editor().editor.validateNode(node);
  RED.events.emit('nodes:change', node);
  view.redraw(true);
}

/** For a node from the palette, and an imported one that names none though it needs one, as in the recipes. */
export function fillInConfigNodes(added: object, defaults: Readonly<Record<string, Setting>>): void {
  const given = added as FlowNode;
  const settings = Object.entries(defaults).filter(([, { type }]) => type !== undefined && type in MADE);
  if (settings.length === 0 || settings.some(([name]) => given[name])) return;
  const isImported = Boolean(editor().nodes.node(given.id));
  if (isImported && !settings.some(([, { required }]) => required)) return;
  // One from the palette has yet to join the flow, and a preview of the quick-add list never does.
  queueMicrotask(() => {
    const node = editor().nodes.node(given.id);
    if (node) fillIn(node, settings);
  });
}
