import { PRESETS } from '../src/codec/framing/presets';
import type { PresetSettings } from '../src/codec/framing/presets/preset';

const LENGTH_FIRST = 'A length comes first';
const DELIMITER_LAST = 'A delimiter comes last';
const GROUPS: Readonly<Record<PresetSettings['kind'], string>> = {
  length: LENGTH_FIRST,
  varint: LENGTH_FIRST,
  lines: DELIMITER_LAST,
  slip: DELIMITER_LAST,
  cobs: DELIMITER_LAST,
  fixed: 'Neither',
};

/** The choices of the frame dialog's format field, as HTML. */
export function frameFormatOptions(): string {
  return [...new Set(Object.values(GROUPS))]
    .flatMap((group) => [
      `<optgroup label="${group}">`,
      ...PRESETS.filter(({ settings }) => GROUPS[settings.kind] === group).map(
        ({ name, label }) => `<option value="${name}">${label}</option>`,
      ),
      '</optgroup>',
    ])
    .map((line) => `${line}\n`)
    .join('');
}
