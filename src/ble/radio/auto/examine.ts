import type { Examination } from '../../../base/doctor/examination';
import type { Finding } from '../../../base/doctor/finding';
import { examineAdapter } from '../adapter/examine';
import { examineBluez } from '../bluez/examine';
import { ABSENT } from './auto-radio';

/** The faults of `hci` that keep BlueZ from the adapter too. */
const OF_THE_ADAPTER = ['ADAPTER_MISSING', 'ADAPTER_BLOCKED'];

const isFault = ({ verdict }: Finding): boolean => verdict === 'fault';

/** Only the way that `auto` would take can have faults. Where neither works, BlueZ's cure is the one to show. */
export async function examineAuto(examination: Examination): Promise<Finding[]> {
  const [bluez, hci] = [await examineBluez(examination), await examineAdapter(examination)];
  if (bluez.length === 0) return hci;
  const isAbsent = bluez.some(({ code = '' }) => ABSENT.includes(code));
  const lacking = hci.filter(isFault);
  if (isAbsent && lacking.length === 0) {
    const unused = 'The adapter is used directly (HCI), which cannot pair.';
    return [
      ...bluez.map((each): Finding => ({ ...each, verdict: 'note', text: `${unused} ${each.text}` })),
      ...hci,
    ];
  }
  const ofAdapter = lacking.filter(({ code = '' }) => OF_THE_ADAPTER.includes(code));
  const findings = isAbsent ? [...bluez, ...ofAdapter] : bluez;
  if (lacking.length === ofAdapter.length) return findings;
  const text =
    'It is not set up, which BlueZ does not need. For a radio with that source, check from its dialog or with --source hci.';
  return [...findings, { topic: 'Source hci', verdict: 'note', text }];
}
