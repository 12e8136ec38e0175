import { expect, it } from 'vitest';
import { advertReport } from '../../../nodes/ui/advert-report';

const device = { id: 'c0:11:22:33:4a:5b', name: 'Tag 4A5B', model: null };
const ascii = (text: string) => Buffer.from(text).toString('hex');

it('masks the address wherever it stands, and lists the sections for an own format', () => {
  const adverts = [`0aff3412 5b4a332211c0 07 0509${ascii('4a5b')}`, '07161a18 334a5b 08 00 ff'];
  expect(
    advertReport(
      device,
      adverts.map((hex) => hex.replaceAll(' ', '')),
    ).split('\n'),
  ).toEqual([
    'Name: Tag EEFF',
    'Recognised as: nothing',
    'Address: masked as aa:bb:cc:dd:ee:ff',
    `Advert 1: 0aff3412ffeeddccbbaa070509${ascii('EEFF')}`,
    '  Manufacturer data, id 1234: ffeeddccbbaa07',
    'Advert 2: 07161a18ddeeff0800ff',
    '  Service data, id 181a: ddeeff08',
  ]);
});

it('keeps a name on its line, and takes no id for a pattern', () => {
  const report = advertReport({ id: '(', name: 'one\ntwo', model: null }, []);
  expect(report.split('\n')).toHaveLength(3);
});
