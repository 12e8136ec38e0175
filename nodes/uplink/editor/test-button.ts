import { messageOf } from '../../../src/base/errors';
import { send } from '../../approvals/editor/connection';
import { bodyOf, callTo } from '../../ui/source';

// The gateway gives a broker 20 s.
const DEADLINE_MS = 30_000;
const FIELDS = ['url', 'username', 'password', 'tls', 'protocolVersion'];

interface Outcome {
  readonly ok: boolean;
  readonly text: string;
}

async function test(id: string): Promise<Outcome> {
  const values = FIELDS.map((name) => [name, $(`#node-config-input-${name}`).val()] as const);
  const settings = Object.fromEntries(values.filter(([name, value]) => name !== 'tls' || value !== '_ADD_'));
  try {
    return bodyOf(await send(callTo('edge-uplink/test', { ...settings, id }, DEADLINE_MS))) as Outcome;
  } catch (error) {
    return { ok: false, text: messageOf(error) };
  }
}

/** Fills `row` with a button that tries the broker as the dialog has it now, and with the outcome. */
export function addTestButton(row: string, id: string): void {
  const button = $('<button type="button" class="red-ui-button">').append(
    '<i class="fa fa-plug" aria-hidden="true"></i> Test connection',
  );
  const result = $('<div role="status">').css({
    marginTop: '6px',
    maxWidth: '330px',
    overflowWrap: 'anywhere',
    userSelect: 'text',
  });
  $(row).css('margin-left', '124px').append(button, result);
  let edits = 0;
  // An outcome holds only for what was tested.
  $(FIELDS.map((name) => `#node-config-input-${name}`).join()).on('input', () => {
    edits += 1;
    result.empty();
  });
  button.on('click', () => {
    const tested = edits;
    button.prop('disabled', true);
    result.text('Connecting…');
    void test(id).then(({ ok, text }) => {
      button.prop('disabled', false);
      if (edits !== tested) return;
      const icon = $(`<i class="fa ${ok ? 'fa-check' : 'fa-exclamation-triangle'}" aria-hidden="true">`);
      result
        .text(` ${text}`)
        .prepend(icon.css('color', `var(--red-ui-text-color-${ok ? 'success' : 'error'})`));
    });
  });
}
