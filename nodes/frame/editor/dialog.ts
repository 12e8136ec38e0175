import { DEFAULTS, lengthSettings } from '../../../src/codec/framing/format/defaults';
import { FORMAT_NAMES, PRESET_SETTINGS } from '../../../src/codec/framing/presets';
import type { PresetSettings } from '../../../src/codec/framing/presets/common/preset';
import { showRowsFor } from '../../shared/editor/fields';
import { addTryIt } from '../../shared/editor/try-it';

const field = (name: string): JQuery => $(`#node-input-${name}`);

const valueOf = (name: string): unknown =>
  field(name).is(':checkbox') ? field(name).is(':checked') : field(name).val();

function numberIn(name: string): number | undefined {
  const value = parseInt(String(valueOf(name)), 10);
  return Number.isNaN(value) ? undefined : value;
}

function nameDefaultOption(name: string, value: string): void {
  const text = field(name).find(`option[value="${value}"]`).text();
  field(name).find('option[value=""]').text(`default: ${text}`);
}

/** A blank field shows the value that the format, with the other fields, gives it. */
function showDefaults(preset: PresetSettings): void {
  const magic = String(valueOf('magic')) || (preset.magic ?? '');
  const magicBytes = magic.replace(/0x|\\x/gi, ' ').match(/[0-9a-f]{1,2}/gi)?.length ?? 0;
  const given = { lengthOffset: numberIn('lengthOffset'), lengthBytes: numberIn('lengthBytes') };
  const placeholders = {
    ...DEFAULTS,
    ...lengthSettings(preset, magicBytes, given),
    lengthOffset: lengthSettings(preset, magicBytes, {}).lengthOffset,
    lengthBytes: preset.lengthBytes ?? DEFAULTS.lengthBytes,
    frameBytes: preset.frameBytes ?? DEFAULTS.frameBytes,
    maxFrameBytes: preset.maxFrameBytes ?? DEFAULTS.maxFrameBytes,
    checksumFrom: preset.checksumFrom ?? 0,
    checksumOmit: preset.checksumOmit ?? 0,
    checksumMagic: preset.checksumMagic ?? 'none',
    crcInitial: 0,
    crcXor: 0,
    escape: preset.escape ?? 'none',
    escapeXor: preset.escapeXor ?? '00',
    escaped: preset.escaped ?? 'only itself and the markers',
    endMagic: preset.endMagic ?? 'none',
    magic: preset.magic ?? 'none, or hex such as aa 55',
    maxHeldBytes: Math.max(DEFAULTS.maxHeldBytes, 4 * (numberIn('maxFrameBytes') ?? 0)),
  };
  for (const [name, value] of Object.entries(placeholders))
    field(name).filter('input').attr('placeholder', value);
  field('checksum')
    .find('option[value=none]')
    .text(preset.checksum ? `default: ${preset.checksum}` : 'none');
  nameDefaultOption('endian', preset.endian ?? DEFAULTS.endian);
  nameDefaultOption('output', preset.output ?? 'buffer');
}

function update(): void {
  const preset = PRESET_SETTINGS[FORMAT_NAMES.find((name) => name === valueOf('format')) ?? DEFAULTS.format];
  $('#dialog-form [data-kind]').each((_index, row) => {
    $(row).toggle(row.dataset.kind?.split(' ').includes(preset.kind) === true);
  });
  $('#edge-frame-checksum').toggle(valueOf('checksum') !== 'none' || preset.checksum !== undefined);
  $('#edge-frame-crc').toggle(valueOf('checksum') === 'crc');
  $('#edge-frame-escape').toggle(Boolean(valueOf('escape') || preset.escape));
  const lengthBytes = numberIn('lengthBytes') ?? preset.lengthBytes;
  $('#edge-frame-checksum-marker').toggle(preset.kind === 'length' && lengthBytes === 0);
  for (const name of ['lengthOffset', 'lengthAdjust', 'strip'])
    field(name)
      .parent()
      .toggle(lengthBytes !== 0);
  // What a format always does cannot be switched off.
  for (const name of ['noNesting', 'checksumText'] as const) field(name).parent().toggle(!preset[name]);
  const example =
    valueOf('action') === 'encode' ? 'a payload as hex, such as' : 'bytes as hex, such as 02 00 00 00';
  $('#edge-try-hex').attr('placeholder', `Paste ${example} 68 69`);
  showDefaults(preset);
}

function unfoldCustomHeader(): void {
  if (valueOf('format') === 'custom') $('#edge-frame-layout').prop('open', true);
}

export function prepareDialog(names: readonly string[]): void {
  showRowsFor('#node-input-action', 'data-action');
  addTryIt({
    type: 'edge-frame',
    container: '#edge-frame-try',
    settings: () => Object.fromEntries(names.map((name) => [name, valueOf(name)])),
  });
  $('#dialog-form').on('input change', update);
  field('format').on('change', unfoldCustomHeader);
  update();
  unfoldCustomHeader();
}
