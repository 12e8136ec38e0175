import { RECORDING_FIELDS, startRecording } from '../record/recording';
import { defineSource } from '../source';
import { ADAPTER_FIELDS, LINK_FIELDS } from '../source-fields';
import { BluezRadio } from './bluez-radio';
import { systemBusAddress } from './bus/bus';

export const bluezSource = defineSource({
  name: 'bluez',
  label: "This computer's adapter, through BlueZ",
  tip: 'It shares the adapter with the system, needs no set-up, and can pair. A pending device is connected to only when you click Inspect.',
  title: 'Bluetooth adapter hci{adapter}',
  fields: { ...ADAPTER_FIELDS, ...LINK_FIELDS, ...RECORDING_FIELDS },
  create({ adapter, maxLinks, ...recording }, context) {
    return new BluezRadio({
      busAddress: systemBusAddress(),
      adapter,
      maxLinks,
      clock: context.clock,
      warn: (message) => context.warn(message),
      tap: startRecording(recording, context),
    });
  },
  async examine(examination) {
    const { examineBluez } = await import('./examine');
    return examineBluez(examination);
  },
});
