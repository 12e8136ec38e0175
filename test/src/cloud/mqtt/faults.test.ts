import { expect, it } from 'vitest';
import { explainFault, explainRefusal } from '../../../../src/cloud/mqtt/faults';

const failure = (code, text = 'secret') => Object.assign(new Error(text), { code });

it.each([
  [failure('ENOTFOUND'), 'BROKER_NOT_FOUND'],
  [failure('EAI_AGAIN'), 'BROKER_NOT_FOUND'],
  [failure('ENETUNREACH'), 'BROKER_UNREACHABLE'],
  [failure('CERT_NOT_YET_VALID'), 'BROKER_CERTIFICATE'],
  [failure('ERR_TLS_CERT_ALTNAME_INVALID'), 'BROKER_CERTIFICATE'],
  [failure('ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED'), 'BROKER_TLS'],
  [failure(2), 'BROKER_CLIENT_ID'],
  [failure(0x86), 'BROKER_CREDENTIALS'],
  [failure(undefined, 'Unexpected server response: 401'), 'BROKER_CREDENTIALS'],
  [failure(undefined, 'Keepalive timeout'), 'BROKER_SILENT'],
  [failure(undefined), 'BROKER_CLOSED'],
])("names the cause of failure %#, without the library's text", (error, code) => {
  expect(explainFault(error, 'b')).toMatchObject({ code, message: expect.not.stringContaining('secret') });
});

it('tells a refusal from a spent quota and from a broken connection', () => {
  const kinds = [0x80, 0x87, 0x97, undefined].map((code) => explainRefusal(failure(code), 'b')?.kind);
  expect(kinds).toEqual(['refused', 'refused', 'quota', undefined]);
});
