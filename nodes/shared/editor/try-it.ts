import type { TrialLine } from '../../../src/codec/trial';

const PAUSE_MS = 250;
const DEADLINE_MS = 10_000;
const MONOSPACE = 'var(--red-ui-monospace-font)';

export interface TryItOptions {
  /** The node type, whose runtime has called `addTryItRoute`. */
  readonly type: string;
  /** Selects the empty element of the dialog that the box fills. */
  readonly container: string;
  /** The dialog's settings as they stand, unsaved. */
  readonly settings: () => object;
  readonly placeholder?: string;
}

function rowOf({ label, text, failed }: TrialLine): JQuery {
  return $('<div class="edge-try-line">')
    .toggleClass('edge-try-failed', failed === true)
    .css({ display: 'flex', gap: '8px', color: failed ? 'var(--red-ui-text-color-error)' : '' })
    .append(
      $('<b>').text(label).css({ flex: '0 0 96px', overflowWrap: 'anywhere' }),
      $('<span>')
        .text(text)
        .css({ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere', fontFamily: failed ? '' : MONOSPACE }),
    );
}

function explain({ status, responseJSON }: JQuery.jqXHR): string {
  if (status === 401 || status === 403) return 'You need permission to change flows to try this.';
  const refusal = responseJSON as { error?: { message?: string } } | undefined;
  return refusal?.error?.message ?? 'Node-RED did not answer. Check the connection, and type again.';
}

/**
 * A box that decodes pasted hex in the runtime, again whenever a field of the dialog changes. Returns a function
 * that does so too, for changes that fire no event, such as in a code editor.
 */
export function addTryIt({ type, container, settings, placeholder }: TryItOptions): () => void {
  const input = $('<textarea id="edge-try-hex" rows="2" spellcheck="false">')
    .attr('placeholder', placeholder ?? 'Paste bytes as hex, such as 01 ff')
    .css({ width: '100%', boxSizing: 'border-box', resize: 'vertical', fontFamily: MONOSPACE });
  const result = $('<div id="edge-try-result" role="status" aria-label="Result" tabindex="0">').css({
    maxHeight: '220px',
    overflowY: 'auto',
    marginTop: '6px',
    fontSize: '12px',
  });
  const box = $(container).append(
    '<label for="edge-try-hex"><i class="fa fa-flask"></i> Try it</label>',
    input,
    result,
  );

  let timer: number | undefined;
  let latest: JQuery.jqXHR | undefined;
  const show = (lines: TrialLine[]): void => {
    result.empty().append(lines.map(rowOf));
    if (input.is(':focus')) result[0]?.scrollIntoView({ block: 'nearest' });
  };

  const run = (): void => {
    latest?.abort();
    const hex = String(input.val());
    if (hex.trim() === '' || !input[0]?.isConnected) {
      show([]);
      return;
    }
    latest = $.ajax({
      url: `${type}/try`,
      method: 'POST',
      contentType: 'application/json',
      data: JSON.stringify({ hex, settings: settings() }),
      timeout: DEADLINE_MS,
      success: ({ lines }: { lines: TrialLine[] }) => show(lines),
      error: (request, why) => {
        if (why !== 'abort') show([{ label: 'Error', text: explain(request), failed: true }]);
      },
    });
  };
  const refresh = (): void => {
    window.clearTimeout(timer);
    timer = window.setTimeout(run, PAUSE_MS);
  };
  box.closest('form').on('input change', refresh);
  return refresh;
}
