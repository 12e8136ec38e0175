import { onTab } from '../node-red';

/** The main job: discover, approve, read and publish. The list's id is `a`. Connections go to `edge/links`. */
export function mainFlow(radio: object, brokerUrl: string, more: object[] = []) {
  return onTab([
    { id: 'r', type: 'edge-radio', ...radio },
    { id: 'a', type: 'edge-approvals' },
    { id: 'u', type: 'edge-uplink', url: brokerUrl },
    { id: 'scan', type: 'edge-ble-scan', radio: 'r', approvals: 'a', wires: [['gate'], []] },
    { id: 'gate', type: 'edge-gate', approvals: 'a', wires: [[], []] },
    { id: 'gatt', type: 'edge-gatt', radio: 'r', approvals: 'a', wires: [['out'], ['links']] },
    { id: 'out', type: 'edge-cloud-out', uplink: 'u', wires: [] },
    { id: 'links', type: 'edge-cloud-out', uplink: 'u', topic: 'edge/links', wires: [] },
    ...more,
  ]);
}

const script = (id: string, func: string, next: string) => ({ id, type: 'function', func, wires: [[next]] });

/** `POST command` sends its body to a second gatt node, and answers with `{ payload }` or `{ code, message }`. */
export const COMMAND_ROUTE = [
  { id: 'ask', type: 'http in', method: 'post', url: '/command', wires: [['unpack']] },
  script('unpack', 'return { ...msg.payload, res: msg.res };', 'commands'),
  { id: 'commands', type: 'edge-gatt', radio: 'r', approvals: 'a', wires: [['pack'], []] },
  { id: 'caught', type: 'catch', scope: ['commands'], wires: [['pack']] },
  script(
    'pack',
    'if (msg.res) return { res: msg.res, payload: msg.error ?? { payload: msg.payload } };',
    'answer',
  ),
  { id: 'answer', type: 'http response', wires: [] },
];
