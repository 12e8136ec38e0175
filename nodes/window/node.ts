import { z } from 'zod';
import { OUTPUTS } from '../../src/cloud/window/summary';
import { Windows } from '../../src/cloud/window/windows';
import { defineNode } from '../shared/define';
import { choiceSetting, integerSetting, numberSetting } from '../shared/settings';
import { idle, working } from '../shared/status';
import { isStopped, watchStopping } from './stopping';

const settings = z.object({
  seconds: numberSetting(0.01, 86_400).default(60),
  output: choiceSetting(...OUTPUTS).default('all'),
  maxDevices: integerSetting(1, 100_000).default(1000),
});

export default defineNode('edge-window', {
  settings,
  setUp: watchStopping,
  start(context, { seconds, ...rest }, stopping) {
    const options = { ...rest, lengthMs: Math.round(seconds * 1000), clock: context.clock };
    // Node-RED gives a message without an id a new one.
    const windows = new Windows(options, (message) => context.send({ ...message, _msgid: undefined }));
    context.onInput((message) => windows.add(message));

    const showStatus = (): void => {
      const { size } = windows;
      context.status(size === 0 ? idle('empty') : working(`${size} ${size === 1 ? 'device' : 'devices'}`));
    };
    showStatus();
    context.onClose(() => windows.flush());
    context.onClose(windows.changed.listen(showStatus));
    context.onClose(
      stopping.listen((event) => {
        if (isStopped(context.node, event)) windows.flush();
      }),
    );
  },
});
