import { render } from 'preact';
import { ADVERT_FIELDS, PACKET_BYTES } from '../../../src/ble/peripheral/advert';
import { review, type Review } from './review';
import { listOf, TableEditor } from './table-editor';
import type { ServiceRow } from './templates';

export interface Dialog {
  /** The table as it was given, until the user changes it. */
  services(): unknown;
}

function summary({ fault, advert }: Review): string {
  if (!advert) return fault ? `${fault.message}.` : '';
  const { data, scanResponse, notes } = advert;
  const used = `Advert: ${data.length} of ${PACKET_BYTES} bytes. Scan response: ${scanResponse.length} of ${PACKET_BYTES}.`;
  return [used, ...notes].join(' ');
}

export function openDialog(given: unknown): Dialog {
  const inputs = ADVERT_FIELDS.map((name) => [name, $(`#node-input-${name}`)] as const);
  const [table] = $('#edge-gatt-table');
  let services = given;

  function draw(): void {
    const verdict = review(Object.fromEntries(inputs.map(([name, input]) => [name, input.val()])), services);
    const faulty = verdict.fault?.field;
    $('#edge-peripheral-summary')
      .text(summary(verdict))
      .toggleClass('edge-fault', faulty !== undefined);
    for (const [, input] of inputs) {
      input.attr('aria-invalid', String(faulty !== undefined && input.attr('aria-label') === faulty));
    }
    const onChange = (rows: ServiceRow[]): void => {
      services = rows;
      draw();
    };
    if (table) render(<TableEditor rows={listOf(services)} faulty={faulty} onChange={onChange} />, table);
  }

  for (const [, input] of inputs) input.on('input', draw);
  draw();
  return { services: () => services };
}
