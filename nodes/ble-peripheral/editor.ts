import type { EditorNodeProperties } from 'node-red';
import { parseAddress } from '../../src/ble/address';
import type { AdvertFields } from '../../src/ble/peripheral/advert';
import { integerBetween, validator } from '../shared/editor/fields';
import { COLOURS } from '../shared/editor/palette';
import { registerNode } from '../shared/editor/register';
import { openDialog, type Dialog } from './editor/dialog';
import { review } from './editor/review';
import { TEMPLATES } from './editor/templates';

interface PeripheralProperties extends EditorNodeProperties, Required<AdvertFields> {
  radio: string;
  address: string;
  intervalMs: string | number;
  services: unknown;
}

function register(): void {
  let dialog: Dialog | undefined;

  registerNode<PeripheralProperties>('edge-ble-peripheral', {
    color: COLOURS.bluetooth,
    defaults: {
      radio: { value: '', type: 'edge-radio', required: true },
      localName: { value: 'Mock sensor' },
      address: {
        value: '',
        validate: validator((text) => (parseAddress(text) ? undefined : 'must be like c0:ff:ee:00:00:01')),
      },
      intervalMs: { value: 500, validate: integerBetween(20, 10_000) },
      manufacturerData: { value: '' },
      serviceDataUuid: { value: '' },
      serviceData: { value: '' },
      services: {
        value: [TEMPLATES['Environmental Sensing']],
        label: 'Services',
        // The advert and the table are judged together, as they share the advert's room.
        validate(this: PeripheralProperties, _services, options?: unknown) {
          const { fault } = review(this, this.services);
          return !fault || (options ? (fault.message as unknown as boolean) : false);
        },
      },
    },
    inputs: 1,
    outputs: 1,
    inputLabels: 'new values',
    outputLabels: ['writes and subscriptions'],
    label() {
      return this.name || (typeof this.localName === 'string' && this.localName) || 'ble peripheral';
    },
    oneditprepare() {
      dialog = openDialog(this.services);
    },
    oneditsave() {
      if (dialog) this.services = dialog.services();
    },
  });
}

register();
