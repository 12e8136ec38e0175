// A quiet word in the editor when a device arrives while its list is out of sight.
import { useEffect, useRef, useState } from 'preact/hooks';
import { systemClock } from '../../../src/base/clock';
import type { DeviceView } from '../../../src/devices/model/api-types';
import { watchArrivals } from '../../ui/arrivals';
import type { MenuItem } from '../../ui/context';
import { nameAll } from '../../ui/wording';
import { editorSource } from './connection';

const MUTED_KEY = 'edge-devices-muted';
const SHOWN_MS = 8000;
/** Beside a busy street, devices never stop arriving. */
const QUIET_MS = 120_000;

function announce(arrived: readonly DeviceView[], show: () => void): void {
  const link = $('<a href="#">').text('Show');
  // As a node, since the editor takes a string for HTML.
  const text = $('<p>')
    .text(`${nameAll(arrived)} ${arrived.length > 1 ? 'are' : 'is'} waiting for approval. `)
    .append(link);
  // The editor's typings lack `close`.
  const notice = RED.notify(text, { type: 'compact', timeout: SHOWN_MS }) as unknown as { close(): void };
  link.on('click', (event) => {
    event.preventDefault();
    notice.close();
    show();
  });
}

/** Watches the lists with these ids, and gives the menu item that switches the notices off and on. */
export function useArrivalNotices(
  ids: readonly string[],
  inSight: string | undefined,
  show: (id: string) => void,
): MenuItem {
  const [muted, setMuted] = useState(() => localStorage.getItem(MUTED_KEY) === 'true');
  const quietUntil = useRef(0);
  const since = useRef(systemClock.elapsed());
  const watched = muted ? [] : ids.filter((id) => id !== inSight);

  // What has been on the screen is no news.
  useEffect(() => (inSight ? () => void (since.current = systemClock.elapsed()) : undefined), [inSight]);
  useEffect(() => {
    const stops = watched.map((id) =>
      watchArrivals(editorSource(id), systemClock, since.current, (arrived) => {
        since.current = systemClock.elapsed();
        if (since.current < quietUntil.current) return;
        quietUntil.current = since.current + QUIET_MS;
        announce(arrived, () => show(id));
      }),
    );
    return () => stops.forEach((stop) => stop());
  }, [watched.join()]);

  return {
    label: muted ? 'Announce new devices' : 'Stop announcing new devices',
    onChoose() {
      localStorage.setItem(MUTED_KEY, String(!muted));
      setMuted(!muted);
    },
  };
}
