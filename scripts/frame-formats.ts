import { DEVICE_PRESETS, PRESETS } from '../src/codec/framing/presets';
import type { Preset, PresetSettings } from '../src/codec/framing/presets/common/preset';

const LENGTH_FIRST = 'A length comes first';
const DELIMITER_LAST = 'A delimiter comes last';
const DEVICES = 'Devices and their protocols';
const GROUPS: Readonly<Record<PresetSettings['kind'], string>> = {
  length: LENGTH_FIRST,
  varint: LENGTH_FIRST,
  lines: DELIMITER_LAST,
  slip: DELIMITER_LAST,
  cobs: DELIMITER_LAST,
  fixed: 'Neither',
  modbus: DEVICES,
};

const groupOf = (preset: Preset): string =>
  DEVICE_PRESETS.some((each) => each === preset) ? DEVICES : GROUPS[preset.settings.kind];

/** The choices of the frame dialog's format field, as HTML. */
export function frameFormatOptions(): string {
  return [...new Set(Object.values(GROUPS))]
    .flatMap((group) => [
      `<optgroup label="${group}">`,
      ...PRESETS.filter((preset) => groupOf(preset) === group).map(
        ({ name, label }) => `<option value="${name}">${label}</option>`,
      ),
      '</optgroup>',
    ])
    .map((line) => `${line}\n`)
    .join('');
}
