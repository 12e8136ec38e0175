import { beforeAll, expect, it } from 'vitest';
import { bundle } from '../../support/bluetooth/bundle';
import { runInGuest } from '../../support/kernel/guest';

const VISITS = Number(process.env.VISITS ?? 2);
const SECONDS = 500 + VISITS * 20;
let recorded: Awaited<ReturnType<typeof runInGuest>>;

beforeAll(
  async () => {
    bundle('test/kernel/radio/gateway.ts');
    const options = { env: [`VISITS=${VISITS}`], seconds: SECONDS };
    recorded = await runInGuest('test/kernel/radio/shared-adapter-job.ts', [], options);
  },
  (SECONDS + 60) * 1000,
);

it('keeps the links of a peripheral that sees them before the kernel has recorded them', () => {
  expect(recorded('visits')).toEqual({ '500 bytes': VISITS });
});

it('advertises, scans and connects on Bluetooth 5 adapters with the extended commands alone', () => {
  expect(recorded('Bluetooth 5 visit')).toMatchObject({ advert: '0201060303e0ff', notified: '500 bytes' });
  const procedures = recorded('commands').filter((name) => /Advertis|Scan|Create Connection$/.test(name));
  expect(procedures).toContain('LE Set Extended Advertising Enable');
  expect(procedures.filter((name) => !name.includes('Extended'))).toEqual([]);
});

it("leaves the kernel's event masks as they are", () => {
  expect(recorded('commands')).toContain('Read BD ADDR');
  expect(recorded('commands').join()).not.toContain('Event Mask');
});

it("claims no other program's link", () => {
  expect(recorded('foreign link')).toContain('Connection handle');
  expect(recorded('left alone')).toBe(true);
});
