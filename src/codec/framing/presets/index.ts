import { boundaryStream } from './boundary-stream';
import { cobs } from './cobs';
import { custom } from './custom';
import { fixed } from './fixed';
import { framedStream } from './framed-stream';
import { hachiNio } from './hachi-nio';
import { jbd } from './jbd';
import { lines } from './lines';
import { nativeMessaging } from './native-messaging';
import { postgres } from './postgres';
import { sizeInclusive } from './size-inclusive';
import { slip } from './slip';
import { tagged } from './tagged';
import { varint } from './varint';
import type { PresetSettings } from './preset';

/** In the order of the dialog and the manual. */
export const PRESETS = [
  framedStream,
  boundaryStream,
  sizeInclusive,
  varint,
  tagged,
  nativeMessaging,
  postgres,
  hachiNio,
  jbd,
  custom,
  lines,
  slip,
  cobs,
  fixed,
] as const;

export type FormatName = (typeof PRESETS)[number]['name'];
export const FORMAT_NAMES: readonly FormatName[] = PRESETS.map(({ name }) => name);

export const PRESET_SETTINGS = Object.fromEntries(
  PRESETS.map(({ name, settings }) => [name, settings]),
) as Readonly<Record<FormatName, PresetSettings>>;
