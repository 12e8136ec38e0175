// Schemas for the payloads of the frame formats of the same names. The dialog bundles this file.

const all = (type: string, ...names: string[]): object[] => names.map((name) => ({ name, type }));

export const READY_MADE = {
  pms5003: {
    endian: 'big',
    fields: [
      ...all('uint16', 'pm1Standard', 'pm25Standard', 'pm10Standard', 'pm1', 'pm25', 'pm10'),
      ...all('uint16', 'over300nm', 'over500nm', 'over1um', 'over2500nm', 'over5um', 'over10um'),
    ],
  },
  sds011: [
    { name: 'pm25', type: 'uint16', scale: 0.1 },
    { name: 'pm10', type: 'uint16', scale: 0.1 },
  ],
  'mh-z19': [
    { name: 'co2', type: 'uint16be' },
    { name: 'temperature', type: 'uint8', offset: -40 },
  ],
  ld2410: [
    { type: 'skip' },
    { type: 'uint8', equals: 0xaa },
    { type: 'flags', flags: ['moving', 'still'] },
    { name: 'movingDistance', type: 'uint16', scale: 0.01 },
    { name: 'movingEnergy', type: 'uint8' },
    { name: 'stillDistance', type: 'uint16', scale: 0.01 },
    { name: 'stillEnergy', type: 'uint8' },
    { name: 'detectionDistance', type: 'uint16', scale: 0.01 },
  ],
};

export const READY_MADE_NAMES = Object.keys(READY_MADE) as readonly (keyof typeof READY_MADE)[];
