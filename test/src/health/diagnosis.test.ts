import { expect, it } from 'vitest';
import { blankRecord } from '../../../src/devices/model/sighting';
import { diagnose } from '../../../src/health/diagnosis';

const NOW = 1_000_000;
const PLAN = { profile: 'sensortag-cc2650', instructions: [] };
const failing = (kind, id, severity = 'fault') => ({
  kind,
  id,
  name: null,
  ok: false,
  severity,
  status: 'down',
  cure: 'Mend it.',
});

function verdict({ device = {}, flows = {}, parts = [], ...rest }) {
  const { steps } = diagnose({
    device: {
      ...blankRecord('a', 'ble'),
      ...{
        status: 'approved',
        decidedAt: 0,
        lastSeen: NOW,
        readingsAt: NOW,
        online: true,
        heardBy: [],
        readBy: null,
      },
      ...device,
    },
    health: { parts },
    forwarded: { at: NOW, uplink: 'up', delivered: { at: NOW, topic: 'edge/a', to: 'broker' } },
    runsHere: true,
    flows: { listen: true, connect: true, summarise: false, forward: true, ...flows },
    now: NOW,
    ...rest,
  });
  const { step, state, status, cure } = steps.find((each) => each.state !== 'ok') ?? steps.at(-1);
  if (state === 'stopped') expect(cure).toMatch(/\w+.*\.$/);
  return `${step} ${state}: ${status}`;
}

it.each([
  [{}, 'delivered ok'],
  [{ parts: [failing('radio', 'r')] }, 'heard stopped: Radio: down'],
  [{ parts: [failing('radio', 'r')], device: { protocol: 'zigbee' } }, 'delivered ok'],
  [{ device: { online: false } }, 'heard stopped: It has gone silent'],
  [{ device: { online: null } }, 'heard waiting'],
  [{ device: { online: null, lastSeen: null } }, 'heard stopped: It has not been heard yet'],
  [{ device: { online: null }, flows: { listen: false } }, 'heard stopped: No node listens'],
  [{ device: { online: false, simulated: true } }, 'heard stopped: It is a simulated device'],
  [
    { device: { online: null, heardBy: [{ gateway: 'shed', online: true }] } },
    'heard skipped: Only the gateway shed',
  ],
  [{ device: { status: 'pending' } }, 'approved stopped'],
  [{ device: { problem: 'not encrypted' } }, 'read stopped: Problem: not encrypted'],
  [{ device: { plan: PLAN }, flows: { connect: false } }, 'read stopped: It has a plan, but no node'],
  [{ device: { plan: PLAN, readingsAt: null, readBy: 'shed' }, runsHere: false }, 'read skipped'],
  [{ device: { readingsAt: null } }, 'read stopped: Its adverts have held no readings'],
  [{ flows: { forward: false } }, 'forwarded skipped'],
  [{ forwarded: undefined }, 'forwarded stopped: Its latest readings have not reached'],
  [{ forwarded: { at: NOW - 60_000 } }, 'forwarded stopped'],
  [{ forwarded: undefined, flows: { summarise: true } }, 'forwarded waiting'],
  [{ forwarded: undefined, device: { decidedAt: NOW } }, 'forwarded waiting'],
  [
    { forwarded: { at: NOW, refusal: new Error('Change the topic.') } },
    'forwarded stopped: Cloud out refuses',
  ],
  [{ parts: [failing('uplink', 'up')] }, 'delivered stopped: Uplink: down'],
  [{ parts: [failing('uplink', 'other')] }, 'delivered ok'],
  [
    { parts: [failing('backlog', 'up', 'notice')], forwarded: { at: NOW, uplink: 'up' } },
    'delivered waiting: Backlog',
  ],
])('finds the step for %j', (evidence, expected) => {
  expect(verdict(evidence)).toContain(expected);
});
