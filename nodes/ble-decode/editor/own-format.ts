// The part of a dialog for a user's own format, which the scan node has too.
import { FieldTable } from '../../shared/editor/field-table';
import { showRowsFor, validator } from '../../shared/editor/fields';
import { addTryIt } from '../../shared/editor/try-it';

export interface OwnFormatProperties {
  ownSection?: string;
  ownId?: string;
  ownName?: string;
  schema?: unknown;
}

const FIELDS = '#edge-own-fields';

const validId = validator((text) =>
  /^\s*(0x)?[0-9a-f-]{1,36}\s*$/i.test(text) ? undefined : 'must be hexadecimal, such as ffff',
);

export const OWN_FORMAT_DEFAULTS = {
  ownSection: { value: 'none' },
  ownId: { value: '', validate: validId },
  ownName: { value: '' },
  schema: { value: '' },
};

export function prepareOwnFormat({ schema }: OwnFormatProperties): void {
  showRowsFor('#node-input-ownSection');
  const table = new FieldTable($(FIELDS)[0] as Element, schema);
  $(FIELDS).data('table', table);
  addTryIt({ type: 'edge-struct', container: '#edge-own-try', settings: () => ({ schema: table.value() }) });
}

export function saveOwnFormat(node: OwnFormatProperties): void {
  node.schema = ($(FIELDS).data('table') as FieldTable).value();
}
