// Imports nothing, so that dialogs can use it.

/** Each built-in value of `msg.format`, with what people call it. */
export const FORMATS = [
  { format: 'bthome', label: 'BTHome' },
  { format: 'atc', label: 'ATC and pvvx' },
  { format: 'xiaomi', label: 'Xiaomi' },
  { format: 'ruuvi', label: 'Ruuvi' },
  { format: 'govee', label: 'Govee' },
  { format: 'qingping', label: 'Qingping' },
  { format: 'inkbird', label: 'Inkbird' },
  { format: 'switchbot', label: 'SwitchBot' },
  { format: 'thermobeacon', label: 'ThermoBeacon' },
  { format: 'thermopro', label: 'ThermoPro' },
  { format: 'iBeacon', label: 'iBeacon' },
  { format: 'altBeacon', label: 'AltBeacon' },
  { format: 'eddystoneUid', label: 'Eddystone UID' },
  { format: 'eddystoneUrl', label: 'Eddystone URL' },
  { format: 'eddystoneTlm', label: 'Eddystone TLM' },
  { format: 'eddystoneEid', label: 'Eddystone EID' },
  { format: 'estimoteTelemetry', label: 'Estimote Telemetry' },
  { format: 'estimoteNearable', label: 'Estimote Nearable' },
] as const;
