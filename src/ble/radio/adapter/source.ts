import { NobleRadio } from '../noble/noble-radio';
import { RECORDING_FIELDS, startRecording } from '../record/recording';
import { defineSource } from '../source';
import { ADAPTER_FIELDS, LINK_FIELDS } from '../source-fields';

export const hciSource = defineSource({
  name: 'hci',
  label: "This computer's adapter, directly (HCI)",
  tip: 'For crowds, and for adverts byte for byte. It needs a compiler and a few sudo commands, and cannot pair.',
  title: 'Bluetooth adapter hci{adapter}',
  fields: {
    ...ADAPTER_FIELDS,
    exclusive: {
      kind: 'checkbox',
      label: 'Take the adapter for itself',
      tip: 'On Raspberry Pi OS, tick this to read devices that need a connection, such as a SensorTag. A Bluetooth keyboard, mouse or speaker on this adapter then stops working.',
    },
    dutyCycle: {
      kind: 'integer',
      label: 'Listen',
      icon: 'wifi',
      min: 10,
      max: 100,
      default: 100,
      initial: 50,
      suffix: '% of the time',
      tip: "A Pi's own Bluetooth shares its antenna with Wi-Fi, which gets the rest of the time. With Ethernet or a USB adapter, 100 hears the most. BlueZ ignores this.",
    },
    ...LINK_FIELDS,
    ...RECORDING_FIELDS,
  },
  create({ adapter, exclusive, dutyCycle, maxLinks, ...recording }, context) {
    const tap = startRecording(recording, context);
    return new NobleRadio({
      target: { source: 'hci', adapter, exclusive, dutyCycle },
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
