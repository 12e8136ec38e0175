import { FORMATS } from './index';
import { bthome } from './list';

/** Each built-in value of `msg.format`, the open standard first. Dialogs get this list without the decoders. */
export const FORMAT_NAMES: readonly string[] = [...new Set([bthome, ...FORMATS].map(({ name }) => name))];
