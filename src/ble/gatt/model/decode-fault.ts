import { codeOf, messageOf } from '../../../base/errors';
import { singleLine } from '../../../base/text';

/** Why a decoder threw, in words for a user. Decoders rely on Buffer's bounds checks, whose own words are not. */
export function whyUndecodable(error: unknown): string {
  const code = codeOf(error);
  if (code === 'ERR_OUT_OF_RANGE' || code === 'ERR_BUFFER_OUT_OF_BOUNDS') return 'the value is too short';
  if (error instanceof SyntaxError) return 'the value is not JSON';
  return singleLine(messageOf(error)).replace(/\.$/, '');
}
