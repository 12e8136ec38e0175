import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { EdgeError } from '../../../src/base/errors';
import { parseAddress } from '../../../src/ble/address';
import { bareAddress, isNearlyAddress } from '../../../src/devices/transfer/cells';
import { useList } from '../context';
import { Button, Form, SelectField, TextField } from '../parts/fields';
import { titleOf } from '../wording';
import { KeyField, LabelFields, splitTags } from './device-forms';
import { Panel } from './panel';

const DECISIONS = [
  { name: 'approved', label: 'Approve it' },
  { name: 'denied', label: 'Always ignore it' },
];

/** The gateway takes any text as an id, so a slip would add a device that never arrives. */
function idOf(typed: string, listed: ReadonlyMap<string, unknown>): string {
  const id = listed.has(typed) ? typed : parseAddress(bareAddress(typed));
  if (id !== undefined || !isNearlyAddress(typed)) return id ?? typed;
  throw new EdgeError(
    'INVALID_ID',
    'An address has six pairs of the digits 0 to 9 and a to f. Check what you typed.',
  );
}

export function AddPanel(): VNode {
  const { source, feed, actions, open } = useList();
  const [form, setForm] = useState({ id: '', status: 'approved', alias: '', tags: '', key: '' });
  const change = (fields: Partial<typeof form>): void => setForm({ ...form, ...fields });

  const add = (): Promise<boolean> =>
    actions.attempt('add the device', async () => {
      const listed = feed.state.devices;
      // A blank field is left out, so that it wipes nothing of a device that is listed already.
      const device = await source.add(idOf(form.id.trim(), listed), {
        status: form.status === 'denied' ? 'denied' : 'approved',
        alias: form.alias.trim() || undefined,
        tags: form.tags.trim() ? splitTags(form.tags) : undefined,
        key: form.key.trim() || undefined,
      });
      feed.show({ devices: [device], removed: [] });
      open({ kind: 'device', id: device.id });
      const how = listed.has(device.id) ? 'was listed already, and is now' : 'added and';
      return { text: `${titleOf(device)} ${how} ${device.status}.` };
    });

  return (
    <Panel title="Add a device" unsaved={form.id !== ''}>
      <p>Decide now, and the device needs no click when it comes into range.</p>
      <Form onSubmit={add}>
        <TextField
          required
          label="Address or ID"
          placeholder="a4:c1:38:12:34:56"
          hint="A Bluetooth address is often printed on the label. Any spelling will do."
          value={form.id}
          onChange={(id) => change({ id })}
        />
        <SelectField
          label="When it arrives"
          choices={DECISIONS}
          value={form.status}
          onChange={(status) => change({ status })}
        />
        <LabelFields alias={form.alias} tags={form.tags} onChange={change} />
        <KeyField value={form.key} onChange={(key) => change({ key })} />
        <Button primary>Add device</Button>
      </Form>
    </Panel>
  );
}
