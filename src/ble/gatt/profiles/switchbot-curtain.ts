// The device counts from open to closed. Here 100 is open, as in Home Assistant.
import { toNumber } from '../../../base/values';
import type { Outgoing } from '../model/steps';
import { cannotSend } from './common/lines';
import { defineProfile } from './common/profile';
import { command, PORT, switchBotModel, UUID_NAMES } from './common/switchbot';

const ACT = [0x0f, 0x45, 0x01];
const MOVE_ALL = [...ACT, 0x05, 0xff];
const STOP = [...ACT, 0x00, 0xff];
const POSITIONS = new Map<unknown, number>([
  ['open', 100],
  ['close', 0],
]);

function send(payload: unknown): Outgoing {
  const wanted = typeof payload === 'string' ? payload.trim().toLowerCase() : payload;
  if (wanted === 'stop') return command(STOP);
  const position = POSITIONS.get(wanted) ?? toNumber(wanted);
  if (typeof position === 'number' && position >= 0 && position <= 100)
    return command([...MOVE_ALL, 100 - Math.round(position)]);
  throw cannotSend('msg.payload must be open, close, stop, or a position from 0 (closed) to 100 (open)');
}

export const switchBotCurtain = defineProfile({
  name: 'switchbot-curtain',
  label: 'SwitchBot Curtain',
  description: 'Opens, closes and stops on command, and connects only for that.',
  models: [switchBotModel('Curtain'), switchBotModel('Curtain 3')],
  uuidNames: UUID_NAMES,
  readings: [],
  commands: [
    { name: 'open', label: 'Open', payload: 'open' },
    { name: 'stop', label: 'Stop', payload: 'stop' },
    { name: 'close', label: 'Close', payload: 'close' },
  ],
  options: {},
  build: () => ({ steps: [], sendsTo: PORT, send }),
});
