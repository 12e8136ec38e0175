import { invalidSetting } from '../../../base/errors';
import type { Endian, PresetSettings } from '../presets/common/preset';
import { Checksum, isLittleEndianByStandard, type CrcParameters } from '../../checksums/checksums';
import { DEFAULTS } from './defaults';
import { isLittle } from './marks';
import type { FormatSettings } from './settings';

function crcOf(given: FormatSettings): CrcParameters {
  const bits = given.crcBits ?? DEFAULTS.crcBits;
  function parameter(name: 'crcPolynomial' | 'crcInitial' | 'crcXor', usual = ''): number {
    const text = (given[name] ?? usual).trim();
    const value = /^(0x)?[0-9a-f]+$/i.test(text) ? parseInt(text, 16) : Infinity;
    if (value < 2 ** bits) return value;
    throw invalidSetting(name, `must be a hex number of at most ${bits} bits`);
  }
  return {
    bits,
    polynomial: parameter('crcPolynomial'),
    initial: parameter('crcInitial', '0'),
    finalXor: parameter('crcXor', '0'),
    reflected: given.crcReflected ?? false,
  };
}

export function checksumOf(
  preset: PresetSettings,
  given: FormatSettings,
  endian: Endian,
): Checksum | undefined {
  const name = given.checksum === undefined || given.checksum === 'none' ? preset.checksum : given.checksum;
  if (name === undefined) return undefined;
  const asText = given.checksumText === true || preset.checksumText === true;
  // Text reads as a number does, whatever the order of the binary fields.
  const usualOrder = asText ? 'big' : name !== 'crc' && isLittleEndianByStandard(name) ? 'little' : endian;
  return new Checksum(
    name === 'crc' ? crcOf(given) : name,
    given.checksumFrom ?? preset.checksumFrom ?? 0,
    isLittle(given.checksumEndian ?? usualOrder),
    { omit: given.checksumOmit ?? preset.checksumOmit, asText },
  );
}
