/** As a flow stores it. */
export interface CharacteristicRow {
  readonly uuid?: string;
  readonly name?: string;
  readonly properties?: readonly string[];
  readonly type?: string;
  readonly scale?: string | number;
  readonly value?: unknown;
}

export interface ServiceRow {
  readonly uuid?: string;
  readonly advertise?: boolean;
  readonly characteristics?: readonly CharacteristicRow[];
}

function row(
  uuid: string,
  name: string,
  properties: string,
  type: string,
  value = '',
  scale = '',
): CharacteristicRow {
  return { uuid, name, properties: properties.split(' '), type, scale, value };
}

function service(uuid: string, ...characteristics: CharacteristicRow[]): ServiceRow {
  return { uuid, advertise: true, characteristics };
}

const nordic = (id: number): string => `6e40000${id}-b5a3-f393-e0a9-e50e24dcca9e`;

export const BLANK_ROW = row('', '', 'read', 'uint8');

export const TEMPLATES: Readonly<Record<string, ServiceRow>> = {
  'Your own': service('', BLANK_ROW),
  Battery: service('180f', row('2a19', 'battery', 'read notify', 'uint8', '100')),
  'Device Information': {
    ...service(
      '180a',
      row('2a29', 'manufacturer', 'read', 'text', 'Example'),
      row('2a26', 'firmware', 'read', 'text', '1.0'),
    ),
    advertise: false,
  },
  'Environmental Sensing': service(
    '181a',
    row('2a6e', 'temperature', 'read notify', 'int16le', '21.5', '0.01'),
    row('2a6f', 'humidity', 'read notify', 'uint16le', '45', '0.01'),
  ),
  // Big-endian, so that the high byte serves as the flags, which are zero.
  'Heart Rate': service('180d', row('2a37', 'heartRate', 'notify', 'uint16be', '70')),
  'Nordic UART': service(
    nordic(1),
    row(nordic(2), 'received', 'write writeWithoutResponse', 'text'),
    row(nordic(3), 'line', 'notify', 'text'),
  ),
};
