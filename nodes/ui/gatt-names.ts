/** Common services and characteristics, from the Bluetooth SIG's assigned numbers. */
const STANDARD = new Map([
  ['1800', 'Generic Access'],
  ['1801', 'Generic Attribute'],
  ['1809', 'Health Thermometer'],
  ['180a', 'Device Information'],
  ['180d', 'Heart Rate'],
  ['180f', 'Battery'],
  ['181a', 'Environmental Sensing'],
  ['2a00', 'Device Name'],
  ['2a01', 'Appearance'],
  ['2a04', 'Preferred Connection Parameters'],
  ['2a05', 'Service Changed'],
  ['2a19', 'Battery Level'],
  ['2a1c', 'Temperature Measurement'],
  ['2a23', 'System ID'],
  ['2a24', 'Model Number'],
  ['2a25', 'Serial Number'],
  ['2a26', 'Firmware Revision'],
  ['2a27', 'Hardware Revision'],
  ['2a28', 'Software Revision'],
  ['2a29', 'Manufacturer Name'],
  ['2a37', 'Heart Rate Measurement'],
  ['2a6d', 'Pressure'],
  ['2a6e', 'Temperature'],
  ['2a6f', 'Humidity'],
]);

/** A SensorTag's UUIDs differ in two digits: one for the sensor, one for the service or its characteristic. */
const SENSORTAG_UUID = /^f000aa([02478])([0-4])04514000b000000000000000$/;
const SENSORTAG_SENSORS = new Map([
  ['0', 'Infrared Thermometer'],
  ['2', 'Humidity Sensor'],
  ['4', 'Barometer'],
  ['7', 'Light Sensor'],
  ['8', 'Movement Sensor'],
]);
const SENSORTAG_PARTS = ['Data', 'Configuration', 'Period', 'Period'];

export function gattName(uuid: string): string | undefined {
  const [, sensor, part] = SENSORTAG_UUID.exec(uuid) ?? [];
  if (sensor === undefined) return STANDARD.get(uuid);
  return part === '0' ? SENSORTAG_SENSORS.get(sensor) : SENSORTAG_PARTS[Number(part) - 1];
}

/** With the dashes that data sheets print. */
export function spellUuid(uuid: string): string {
  return uuid.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12})$/, '$1-$2-$3-$4-$5');
}
