import { NobleRadio } from '../noble/noble-radio';
import { RECORDING_FIELDS, startRecording } from '../record/recording';
import { defineSource } from '../source';
import { LINK_FIELDS } from '../source-fields';

export const socketSource = defineSource({
  name: 'socket',
  label: 'An adapter behind a socket',
  title: 'Adapter at {address}',
  fields: {
    address: {
      kind: 'text',
      label: 'Address',
      icon: 'plug',
      placeholder: 'host:port, or the path of a unix socket',
      required: 'must be host:port or a path',
    },
    ...LINK_FIELDS,
    ...RECORDING_FIELDS,
  },
  create({ address, maxLinks, ...recording }, context) {
    const tap = startRecording(recording, context);
    return new NobleRadio({ target: { source: 'socket', address }, maxLinks, clock: context.clock, tap });
  },
});
