import { MessageDecoder } from '../../src/ble/forwarded/message-decoder';
import { approvalsService } from '../approvals/service';
import { defineNode } from '../shared/define';
import { textSetting } from '../shared/settings';
import { waiting, working } from '../shared/status';
import { ownDecoderFor, ownFormatSettings } from './own-format';

export default defineNode('edge-ble-decode', {
  settings: ownFormatSettings.extend({ approvals: textSetting().optional() }),
  start(context, settings) {
    const directory =
      settings.approvals === undefined ? undefined : context.use(approvalsService, settings.approvals);
    const decoder = new MessageDecoder({
      clock: context.clock,
      directory,
      ownDecoder: ownDecoderFor(settings),
    });
    context.onClose(() => decoder.stop());
    context.onInput(async (message) => {
      // Until the list is open its keys are unknown, and a forged plain reading would pass.
      await directory?.settled;
      const { format, problem } = decoder.decode(message);
      context.status(format === null ? waiting(problem ?? 'no readings') : working(format));
      context.send(message);
    });
  },
});
