// Names for UUIDs in the pack's own spelling. It imports nothing, so that editors can use it.

/** From the Bluetooth SIG's Assigned Numbers, 3.4 and 3.8. */
const STANDARD: Readonly<Record<string, string>> = {
  '1800': 'Generic Access',
  '1801': 'Generic Attribute',
  '1802': 'Immediate Alert',
  '1803': 'Link Loss',
  '1804': 'Tx Power',
  '1805': 'Current Time',
  '1808': 'Glucose',
  '1809': 'Health Thermometer',
  '180a': 'Device Information',
  '180d': 'Heart Rate',
  '180f': 'Battery',
  '1810': 'Blood Pressure',
  '1811': 'Alert Notification',
  '1812': 'Human Interface Device',
  '1813': 'Scan Parameters',
  '1814': 'Running Speed and Cadence',
  '1815': 'Automation IO',
  '1816': 'Cycling Speed and Cadence',
  '1818': 'Cycling Power',
  '1819': 'Location and Navigation',
  '181a': 'Environmental Sensing',
  '181b': 'Body Composition',
  '181c': 'User Data',
  '181d': 'Weight Scale',
  '181e': 'Bond Management',
  '181f': 'Continuous Glucose Monitoring',
  '1822': 'Pulse Oximeter',
  '1826': 'Fitness Machine',
  '1827': 'Mesh Provisioning',
  '1828': 'Mesh Proxy',
  '2a00': 'Device Name',
  '2a01': 'Appearance',
  '2a02': 'Peripheral Privacy Flag',
  '2a03': 'Reconnection Address',
  '2a04': 'Preferred Connection Parameters',
  '2a05': 'Service Changed',
  '2a06': 'Alert Level',
  '2a07': 'Tx Power Level',
  '2a08': 'Date Time',
  '2a18': 'Glucose Measurement',
  '2a19': 'Battery Level',
  '2a1c': 'Temperature Measurement',
  '2a1d': 'Temperature Type',
  '2a1e': 'Intermediate Temperature',
  '2a21': 'Measurement Interval',
  '2a23': 'System ID',
  '2a24': 'Model Number',
  '2a25': 'Serial Number',
  '2a26': 'Firmware Revision',
  '2a27': 'Hardware Revision',
  '2a28': 'Software Revision',
  '2a29': 'Manufacturer Name',
  '2a2a': 'Regulatory Certification Data',
  '2a2b': 'Current Time',
  '2a2c': 'Magnetic Declination',
  '2a35': 'Blood Pressure Measurement',
  '2a37': 'Heart Rate Measurement',
  '2a38': 'Body Sensor Location',
  '2a39': 'Heart Rate Control Point',
  '2a4d': 'Report',
  '2a50': 'PnP ID',
  '2a53': 'RSC Measurement',
  '2a56': 'Digital',
  '2a58': 'Analog',
  '2a5b': 'CSC Measurement',
  '2a63': 'Cycling Power Measurement',
  '2a6c': 'Elevation',
  '2a6d': 'Pressure',
  '2a6e': 'Temperature',
  '2a6f': 'Humidity',
  '2a70': 'True Wind Speed',
  '2a71': 'True Wind Direction',
  '2a72': 'Apparent Wind Speed',
  '2a73': 'Apparent Wind Direction',
  '2a74': 'Gust Factor',
  '2a75': 'Pollen Concentration',
  '2a76': 'UV Index',
  '2a77': 'Irradiance',
  '2a78': 'Rainfall',
  '2a79': 'Wind Chill',
  '2a7a': 'Heat Index',
  '2a7b': 'Dew Point',
  '2a7d': 'Descriptor Value Changed',
  '2a9c': 'Body Composition Measurement',
  '2a9d': 'Weight Measurement',
  '2aa3': 'Barometric Pressure Trend',
  '2aa6': 'Central Address Resolution',
  '2afb': 'Illuminance',
  '2b18': 'Voltage',
  '2b29': 'Client Supported Features',
  '2b2a': 'Database Hash',
  '2b8c': 'CO2 Concentration',
};

const MAKERS: Readonly<Record<string, string>> = {
  '6e400001b5a3f393e0a9e50e24dcca9e': 'Nordic UART',
  '6e400002b5a3f393e0a9e50e24dcca9e': 'UART Write',
  '6e400003b5a3f393e0a9e50e24dcca9e': 'UART Notify',
  '49535343fe7d4ae58fa99fafd205e455': 'Microchip UART',
  '49535343884143f4a8d4ecbe34729bb3': 'UART Write',
  '495353431e4d4bd9ba6123c647249616': 'UART Notify',
  a495ff10c5b14b44b5121370f02d74de: 'Bean Serial',
  a495ff11c5b14b44b5121370f02d74de: 'Serial Messages',
  a495ff20c5b14b44b5121370f02d74de: 'Bean Scratch',
};

const BEAN_SCRATCH = /^a495ff2([1-5])c5b14b44b5121370f02d74de$/;

/** A SensorTag's UUIDs differ in two digits: one for the sensor, one for the service or its characteristic. */
const SENSORTAG = /^f000aa([0-578])([0-4])04514000b000000000000000$/;
const SENSORTAG_SENSORS: Readonly<Record<string, string>> = {
  0: 'Infrared Thermometer',
  1: 'Accelerometer',
  2: 'Humidity Sensor',
  3: 'Magnetometer',
  4: 'Barometer',
  5: 'Gyroscope',
  7: 'Light Sensor',
  8: 'Movement Sensor',
};
const SENSORTAG_PARTS = ['Data', 'Configuration', 'Period', 'Period'];

/** The name of a service or characteristic, if it is a standard one or one that a profile uses. */
export function gattName(uuid: string): string | undefined {
  if (!/^[0-9a-f]+$/.test(uuid)) return undefined;
  const [, scratch] = BEAN_SCRATCH.exec(uuid) ?? [];
  if (scratch !== undefined) return `Scratch ${scratch}`;
  const [, sensor, part] = SENSORTAG.exec(uuid) ?? [];
  if (sensor === undefined) return STANDARD[uuid] ?? MAKERS[uuid];
  if (part === '0') return SENSORTAG_SENSORS[sensor];
  return sensor === '4' && part === '3' ? 'Calibration' : SENSORTAG_PARTS[Number(part) - 1];
}

/** With the dashes that data sheets print. */
export function spellUuid(uuid: string): string {
  return uuid.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12})$/, '$1-$2-$3-$4-$5');
}
