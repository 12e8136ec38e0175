import { NobleRadio } from '../noble/noble-radio';
import { RECORDING_FIELDS, startRecording } from '../record/recording';
import { defineSource } from '../source';
import { LINK_FIELDS } from '../source-fields';

export const hciSource = defineSource({
  name: 'hci',
  label: "This computer's Bluetooth adapter",
  title: 'Bluetooth adapter hci{adapter}',
  fields: {
    adapter: {
      kind: 'integer',
      label: 'Adapter',
      icon: 'microchip',
      min: 0,
      max: 255,
      default: 0,
      suffix: '0 is hci0, the first one',
    },
    exclusive: {
      kind: 'checkbox',
      label: 'Take the adapter for itself',
      tip: 'On Raspberry Pi OS, tick this to read devices that need a connection, such as a SensorTag. A Bluetooth keyboard, mouse or speaker on this adapter then stops working.',
    },
    ...LINK_FIELDS,
    ...RECORDING_FIELDS,
  },
  create({ adapter, exclusive, maxLinks, ...recording }, context) {
    const tap = startRecording(recording, context);
    return new NobleRadio({
      target: { source: 'hci', adapter, exclusive },
      maxLinks,
      clock: context.clock,
      tap,
    });
  },
  async examine(examination) {
    const { examineAdapter } = await import('./examine');
    return examineAdapter(examination);
  },
});
