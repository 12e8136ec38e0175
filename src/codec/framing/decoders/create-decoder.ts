import type { FrameDecoder } from './decoder';
import { DelimitedDecoder } from './delimited-decoder';
import { isDelimited, type Format } from '../format/format';
import { MarkedDecoder } from './marked-decoder';
import { ModbusDecoder } from './modbus-decoder';
import { SizedDecoder } from './sized-decoder';

export function createDecoder(format: Format): FrameDecoder {
  if (format.kind === 'marked') return new MarkedDecoder(format);
  if (format.kind === 'modbus') return new ModbusDecoder(format);
  return isDelimited(format) ? new DelimitedDecoder(format) : new SizedDecoder(format);
}
