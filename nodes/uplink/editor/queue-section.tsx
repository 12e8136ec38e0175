import { render } from 'preact';
import { systemClock, type Stop } from '../../../src/base/clock';
import { send } from '../../approvals/editor/connection';
import { queueSource } from '../../ui/queue/queue-source';
import { QueueView } from '../../ui/queue/queue-view';
import { styles } from '../../ui/styles';

/** Shows the deployed uplink's queue in the dialog's section `details` while that is open. */
export function showQueue(details: string, uplinkId: string): Stop {
  const section = $(details);
  const host = $('<div class="edge-devices">')
    // The dialog is as wide as its content would like to be.
    .css({ height: 'auto', padding: '0 3px 12px', contain: 'inline-size' })
    .appendTo(section)
    .get(0);
  const source = queueSource(uplinkId, send);
  const canChange = RED.user.hasPermission('edge-devices.write');
  const draw = (isOpen: boolean): void => {
    const view = (
      <>
        <style>{styles}</style>
        <QueueView source={source} clock={systemClock} canChange={canChange} />
      </>
    );
    if (host) render(isOpen && view, host);
  };
  section.on('toggle', () => draw(section.prop('open') === true));
  return () => draw(false);
}
