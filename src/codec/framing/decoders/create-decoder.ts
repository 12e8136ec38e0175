import type { FrameDecoder } from './decoder';
import { DelimitedDecoder } from './delimited-decoder';
import { isDelimited, type Format } from '../format/format';
import { SizedDecoder } from './sized-decoder';

export function createDecoder(format: Format): FrameDecoder {
  return isDelimited(format) ? new DelimitedDecoder(format) : new SizedDecoder(format);
}
