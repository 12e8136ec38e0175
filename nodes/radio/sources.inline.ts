// What the dialog needs of the sources. The build puts these values into the editor's script, without their code.
import type { Field } from '../../src/ble/radio/source-fields';
import { DEFAULT_SOURCE, SOURCES } from '../../src/ble/radio/sources';

export interface DialogField {
  readonly name: string;
  readonly field: Field;
  /** The names of the sources that have it. */
  readonly sources: readonly string[];
}

/** Each setting once. One that is shared follows the own settings of all that have it. */
function listFields(): DialogField[] {
  const fields = new Map<string, DialogField>();
  for (const source of SOURCES) {
    for (const [name, field] of Object.entries(source.fields)) {
      const earlier = fields.get(name);
      if (earlier && earlier.field !== field)
        throw new Error(`Radio sources must share one field for ${name}.`);
      fields.delete(name);
      fields.set(name, { name, field, sources: [...(earlier?.sources ?? []), source.name] });
    }
  }
  return [...fields.values()];
}

export const sourceChoices = SOURCES.map(({ name, label, tip = '', title }) => ({ name, label, tip, title }));
export const defaultSource = DEFAULT_SOURCE.name;
export const dialogFields = listFields();
