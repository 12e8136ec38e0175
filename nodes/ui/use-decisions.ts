import { useState } from 'preact/hooks';
import { messageOf } from '../../src/base/errors';
import type { DeviceView } from '../../src/devices/api-types';
import type { Decision } from './device-row';
import type { DeviceFeed } from './feed';
import { titleOf } from './wording';

export interface Decisions {
  /** By device id, the decisions on their way to the gateway. */
  readonly saving: ReadonlyMap<string, Decision>;
  /** The last that succeeded, for screen readers. */
  readonly outcome: string;
  readonly failure: string | undefined;
  readonly dismissFailure: () => void;
  readonly decide: (device: DeviceView, decision: Decision) => Promise<void>;
  /** Answers whether it was saved. */
  readonly saveKey: (device: DeviceView, key: string) => Promise<boolean>;
}

export function useDecisions(feed: DeviceFeed): Decisions {
  const [saving, setSaving] = useState<Decisions['saving']>(new Map());
  const [outcome, setOutcome] = useState('');
  const [failure, setFailure] = useState<string>();

  async function decide(device: DeviceView, status: Decision): Promise<void> {
    setFailure(undefined);
    setSaving((before) => new Map(before).set(device.id, status));
    try {
      await feed.edit(device.id, { status });
      setOutcome(`${titleOf(device)} ${status}.`);
    } catch (error) {
      setFailure(
        `Could not ${status === 'approved' ? 'approve' : 'deny'} ${titleOf(device)}. ${messageOf(error)}`,
      );
    }
    setSaving((before) => new Map([...before].filter(([id]) => id !== device.id)));
  }

  async function saveKey(device: DeviceView, key: string): Promise<boolean> {
    setFailure(undefined);
    try {
      await feed.edit(device.id, { key });
      setOutcome(`The key of ${titleOf(device)} is saved.`);
      return true;
    } catch (error) {
      setFailure(`Could not save the key of ${titleOf(device)}. ${messageOf(error)}`);
      return false;
    }
  }

  return { saving, outcome, failure, decide, saveKey, dismissFailure: () => setFailure(undefined) };
}
