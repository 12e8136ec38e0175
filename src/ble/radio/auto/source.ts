import { hciSource } from '../adapter/source';
import { bluezSource } from '../bluez/source';
import { RECORDING_FIELDS, startRecording } from '../record/recording';
import { defineSource } from '../source';
import { AutoRadio } from './auto-radio';

// It turns to the adapter itself only where there is no BlueZ to take that from.
const sharedFields = Object.fromEntries(
  Object.entries(hciSource.fields).filter(([name]) => name !== 'exclusive'),
);

export const autoSource = defineSource({
  name: 'auto',
  label: "This computer's Bluetooth adapter",
  tip: 'Through BlueZ where that runs, as on Raspberry Pi OS, and otherwise directly (HCI). The status of the nodes says which.',
  title: hciSource.title,
  fields: { ...sharedFields, ...RECORDING_FIELDS },
  create(settings, context) {
    // One recording follows both.
    const each = { ...settings, exclusive: false, recordFile: '' };
    return new AutoRadio({
      bluez: bluezSource.create(each, context),
      hci: hciSource.create(each, context),
      clock: context.clock,
      tap: startRecording(settings, context),
    });
  },
  async examine(examination) {
    const { examineAuto } = await import('./examine');
    return examineAuto(examination);
  },
});
