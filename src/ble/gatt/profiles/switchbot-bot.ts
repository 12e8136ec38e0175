import { cannotSend } from './common/lines';
import { defineProfile } from './common/profile';
import { command, PORT, STATUS, switchBotModel, UUID_NAMES } from './common/switchbot';

const ACT = 0x01;
const ACTIONS = new Map<unknown, number>([
  ['press', 0],
  ['on', 1],
  [true, 1],
  ['off', 2],
  [false, 2],
  ['down', 3],
  ['up', 4],
]);

export const switchBotBot = defineProfile({
  name: 'switchbot-bot',
  label: 'SwitchBot Bot',
  description: 'Presses or switches on command, and connects only for that.',
  models: [switchBotModel('Bot')],
  uuidNames: UUID_NAMES,
  readings: [],
  commands: [
    { name: 'press', label: 'Press', payload: 'press' },
    { name: 'on', label: 'On', payload: 'on' },
    { name: 'off', label: 'Off', payload: 'off' },
  ],
  options: {},
  build: () => ({
    steps: [],
    sendsTo: PORT,
    send(payload) {
      const action = ACTIONS.get(typeof payload === 'string' ? payload.trim().toLowerCase() : payload);
      if (action === undefined) throw cannotSend('msg.payload must be press, on, off, down or up');
      // pySwitchbot, too, takes this status of an action for success.
      return command([ACT, action], [STATUS.ok, STATUS.unsupported]);
    },
  }),
});
