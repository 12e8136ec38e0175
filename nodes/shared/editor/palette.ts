export const CATEGORY = 'edge gateway';

/** One colour for each part, light enough for Node-RED's dark labels. */
export const COLOURS = {
  bluetooth: '#8fb8e8',
  devices: '#8fd0b0',
  cloud: '#c5b3e6',
  codec: '#e6c98f',
  pins: '#e8a9a0',
} as const;

/** The palette's search looks only at a node's type and label, and these are the words that people try. */
const SEARCH_WORDS: readonly (readonly [RegExp, string])[] = [
  [/^edge-(sensors|gatt|ble-.*)$/, 'Bluetooth'],
  [/^edge-cloud-/, 'MQTT'],
  [/^edge-dht$/, 'sensor'],
];

export function withSearchWord(type: string, label: string): string {
  const word = SEARCH_WORDS.find(([types]) => types.test(type))?.[1];
  return word ? `${label} (${word})` : label;
}
