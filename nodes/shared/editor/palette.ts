export const CATEGORY = 'edge gateway';

/** One colour for each part, light enough for Node-RED's dark labels. */
export const COLOURS = {
  bluetooth: '#8fb8e8',
  devices: '#8fd0b0',
  cloud: '#c5b3e6',
  codec: '#e6c98f',
  pins: '#e8a9a0',
} as const;
