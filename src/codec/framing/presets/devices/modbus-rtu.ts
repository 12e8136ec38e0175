import { definePreset } from '../common/preset';

export const modbusRtu = definePreset({
  name: 'modbus-rtu',
  label: 'Modbus RTU',
  description:
    'unit, function and data, then a CRC. It decodes replies and exceptions, and encodes any frame.',
  settings: { kind: 'modbus', maxFrameBytes: 258 },
});
