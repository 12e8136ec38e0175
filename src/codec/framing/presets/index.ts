import { boundaryStream } from './software/boundary-stream';
import { cobs } from './general/cobs';
import { custom } from './general/custom';
import { dle } from './general/dle';
import { dsmr } from './devices/dsmr';
import { fixed } from './general/fixed';
import { framedStream } from './software/framed-stream';
import { hachiNio } from './software/hachi-nio';
import { jbd } from './devices/jbd';
import { ld2410 } from './devices/ld2410';
import { lines } from './general/lines';
import { mhZ19 } from './devices/mh-z19';
import { mllp } from './software/mllp';
import { modbusRtu } from './devices/modbus-rtu';
import { nativeMessaging } from './software/native-messaging';
import { nmea } from './devices/nmea';
import { pms5003 } from './devices/pms5003';
import { postgres } from './software/postgres';
import { sds011 } from './devices/sds011';
import { sizeInclusive } from './software/size-inclusive';
import { slip } from './general/slip';
import { tagged } from './software/tagged';
import { ubx } from './devices/ubx';
import { varint } from './general/varint';
import { veDirect } from './devices/ve-direct';
import { xbee } from './devices/xbee';
import type { PresetSettings } from './common/preset';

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
