// What a plan editor needs: the parts to choose from, and a try of a decoder.
import { EdgeError } from '../../../base/errors';
import { PRESETS } from '../../../codec/framing/presets';
import { formatHex } from '../../../codec/hex';
import type { InstructionType } from '../../../devices/model/device';
import type { DecodeChoice, PlanChoices } from '../../../devices/model/plan-types';
import { parseUuid } from '../../uuid';
import { whyUndecodable } from '../model/decode-fault';
import { parseDecode, valueDecoder } from './decode';
import { NEEDS } from './feasibility';
import { PROFILES } from '../profiles';

const INSTRUCTIONS: readonly (readonly [InstructionType, string])[] = [
  ['read_periodic', 'Read at an interval'],
  ['read_notify', 'Listen for notifications'],
  ['request', 'Request at an interval'],
  ['read_once', 'Read once'],
  ['write_at_init', 'Write on connecting'],
  ['write_at_exit', 'Write on leaving'],
];

const OTHER_TYPES = {
  standard: 'As the Bluetooth standard defines',
  text: 'Text',
  json: 'JSON',
  hex: 'Hex',
  base64: 'Base64',
  buffer: 'Bytes',
};

function numberChoices(): DecodeChoice[] {
  const kinds = [
    ...[8, 16, 24, 32, 48, 64].flatMap((bits) => [
      [`uint${bits}`, `Unsigned ${bits}-bit`] as const,
      [`int${bits}`, `Signed ${bits}-bit`] as const,
    ]),
    ...[32, 64].map((bits) => [`float${bits}`, `${bits}-bit float`] as const),
  ];
  return kinds.flatMap(([name, label]) =>
    name.endsWith('int8')
      ? { name, label, scalable: true }
      : [
          { name: `${name}le`, label: `${label}, little-endian`, scalable: true },
          { name: `${name}be`, label: `${label}, big-endian`, scalable: true },
        ],
  );
}

export function planChoices(): PlanChoices {
  return {
    profiles: PROFILES.map(({ name, label, description, models, options, commands = [] }) => ({
      ...{ name, label, description, options },
      model: models[0]?.model ?? null,
      models: models.map(({ model }) => model),
      commands: commands.map((each) => ({ name: each.name, label: each.label })),
    })),
    frameFormats: PRESETS.map(({ name, label }) => ({ name, label })),
    instructionTypes: INSTRUCTIONS.map(([name, label]) => ({ name, label, needs: NEEDS[name].properties })),
    decodeTypes: [
      ...Object.entries(OTHER_TYPES).map(([name, label]) => ({ name, label, scalable: false })),
      ...numberChoices(),
    ],
  };
}

export function previewDecode(decode: unknown, bytes: Buffer, characteristic = ''): unknown {
  const uuid = parseUuid(characteristic);
  const decodeValue = valueDecoder(parseDecode(decode ?? 'buffer', 'decode', uuid), uuid);
  try {
    const value = decodeValue(bytes);
    return Buffer.isBuffer(value) ? formatHex(value, value.length) : (value ?? null);
  } catch (error) {
    const message = `Could not decode ${bytes.length} bytes: ${whyUndecodable(error)}. Choose another type or offset.`;
    throw new EdgeError('DECODE_FAILED', message, 'cannot decode');
  }
}
