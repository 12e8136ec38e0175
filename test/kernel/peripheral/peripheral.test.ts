import { expect, it } from 'vitest';
import { runInGuest } from '../../support/kernel/guest';

it('waits for bluetoothd to end, then serves a gateway from its own address over native sockets', async () => {
  const recorded = await runInGuest('test/kernel/peripheral/job.ts');
  expect(recorded('blocked')).toMatch(/systemctl disable --now bluetooth.*hciconfig hci1 up/);
  expect(recorded('visit')).toEqual({
    address: 'c0:ff:ee:00:00:01',
    read: 7,
    events: [8, true],
    notified: 9,
  });
});
