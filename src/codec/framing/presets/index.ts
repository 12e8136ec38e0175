import { boundaryStream } from './boundary-stream';
import { cobs } from './cobs';
import { custom } from './custom';
import { dle } from './dle';
import { dsmr } from './dsmr';
import { fixed } from './fixed';
import { framedStream } from './framed-stream';
import { hachiNio } from './hachi-nio';
import { jbd } from './jbd';
import { ld2410 } from './ld2410';
import { lines } from './lines';
import { mhZ19 } from './mh-z19';
import { mllp } from './mllp';
import { modbusRtu } from './modbus-rtu';
import { nativeMessaging } from './native-messaging';
import { nmea } from './nmea';
import { pms5003 } from './pms5003';
import { postgres } from './postgres';
import { sds011 } from './sds011';
import { sizeInclusive } from './size-inclusive';
import { slip } from './slip';
import { tagged } from './tagged';
import { ubx } from './ubx';
import { varint } from './varint';
import { veDirect } from './ve-direct';
import { xbee } from './xbee';
import type { PresetSettings } from './preset';

export const DEVICE_PRESETS = [
  pms5003,
  sds011,
  mhZ19,
  ld2410,
  nmea,
  ubx,
  dsmr,
  veDirect,
  jbd,
  xbee,
  modbusRtu,
  dle,
  mllp,
] as const;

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
  custom,
  lines,
  slip,
  cobs,
  fixed,
  ...DEVICE_PRESETS,
] as const;

export type FormatName = (typeof PRESETS)[number]['name'];
export const FORMAT_NAMES: readonly FormatName[] = PRESETS.map(({ name }) => name);

export const PRESET_SETTINGS = Object.fromEntries(
  PRESETS.map(({ name, settings }) => [name, settings]),
) as Readonly<Record<FormatName, PresetSettings>>;
