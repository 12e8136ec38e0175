// Reads and adds to the flows that are open in the editor.
import type { Setting } from './form';

export interface FlowNode {
  readonly id: string;
  readonly type: string;
  readonly name?: string;
  /** Its tab or subflow. A config node for all flows has none. */
  readonly z?: string;
  /** Disabled. */
  readonly d?: boolean;
  readonly x?: number;
  readonly y?: number;
  readonly w?: number;
  /** Of a config node. */
  readonly users?: readonly FlowNode[];
  readonly [setting: string]: unknown;
}

interface Tab {
  readonly label: string;
  readonly disabled?: boolean;
  readonly locked?: boolean;
}

interface Link {
  readonly source: FlowNode;
  readonly sourcePort: number;
  readonly target: FlowNode;
}

interface HistoryEvent {
  readonly t: string;
  readonly nodes?: string[];
  readonly events?: readonly HistoryEvent[];
  readonly [more: string]: unknown;
}

/** The editor's API, where its typings lack a method or a parameter. */
interface Editor {
  readonly nodes: {
    id(): string;
    node(id: string): FlowNode | null | undefined;
    workspace(id?: string): Tab | undefined;
    getType(type: string): { defaults: Readonly<Record<string, Setting>> };
    eachConfig(visit: (node: FlowNode) => void): void;
    filterNodes(filter: { z: string }): FlowNode[];
    import(nodes: object[], options: object): { nodes: FlowNode[]; links: Link[]; workspaces: Tab[] };
    addLink(link: Link): void;
    updateConfigNodeUsers(node: FlowNode): void;
  };
  readonly history: { push(event: HistoryEvent): void; peek(): HistoryEvent | undefined };
  readonly editor: {
    validateNode(node: FlowNode): void;
    editConfig(property: string, type: string, id: string): void;
  };
  readonly workspaces: { active(): string; show(id: string): void };
  readonly view: { redraw(all: boolean): void; reveal(id: string): void; select(id: string): void };
}

export const editor = (): Editor => RED as unknown as Editor;

export function configNodes(type: string): FlowNode[] {
  const found: FlowNode[] = [];
  editor().nodes.eachConfig((node) => {
    if (node.type === type) found.push(node);
  });
  return found;
}

export function isDisabled({ d, z }: FlowNode): boolean {
  return d === true || editor().nodes.workspace(z)?.disabled === true;
}

/** A node as it would come from the palette, but for `settings`. */
export function newNode(type: string, settings: object): FlowNode {
  const { nodes } = editor();
  const defaults = Object.entries(nodes.getType(type).defaults).map(
    ([name, { value }]) => [name, structuredClone(value)] as const,
  );
  return { ...Object.fromEntries(defaults), ...settings, id: nodes.id(), type };
}

/** The first place from there downwards that no node covers. */
export function freePlace(z: string, x: number, fromY: number): { z: string; x: number; y: number } {
  const nodes = editor().nodes.filterNodes({ z });
  const covers = (node: FlowNode, y: number): boolean =>
    Math.abs((node.x ?? 0) - x) < (node.w ?? 100) / 2 + 100 && Math.abs((node.y ?? 0) - y) < 80;
  let y = fromY;
  while (nodes.some((node) => covers(node, y))) y += 20;
  return { z, x, y };
}

/** Adds nodes as one step that Undo takes back. `wire` leads from the first output of a node to another. */
export function addNodes(
  added: readonly FlowNode[],
  wire?: { readonly from: string; readonly to: string },
): void {
  const { nodes, history, view } = editor();
  const dirty = RED.nodes.dirty();
  const imported = nodes.import([...added], { markChanged: true, reimport: true });
  const [source, target] = wire ? [nodes.node(wire.from), nodes.node(wire.to)] : [];
  const links = source && target ? [{ source, sourcePort: 0, target }] : [];
  for (const link of links) nodes.addLink(link);
  history.push({
    t: 'add',
    nodes: imported.nodes.map(({ id }) => id),
    links: [...imported.links, ...links],
    workspaces: imported.workspaces,
    dirty,
  });
  RED.nodes.dirty(true);
  view.redraw(true);
}
