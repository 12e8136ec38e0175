import type { StandardValue } from './common/profile';
import { standardProfile } from './common/standard';
import { paddedText } from './common/units';

function fact(uuid: string, name: string, read = paddedText): StandardValue {
  return { uuid, type: 'read_once', names: [name], decode: (data) => ({ [name]: read(data) }) };
}

export const deviceInformation = standardProfile({
  name: 'device-information',
  label: 'Device Information',
  description: 'Reads the maker, model, serial number and revisions once.',
  uuid: '180a',
  values: [
    fact('2a29', 'manufacturer'),
    fact('2a24', 'model'),
    fact('2a25', 'serialNumber'),
    fact('2a26', 'firmware'),
    fact('2a27', 'hardware'),
    fact('2a28', 'software'),
    fact('2a23', 'systemId', (data) => Buffer.from(data).reverse().toString('hex')),
  ],
});
