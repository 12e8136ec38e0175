import type { Decoder } from '../decoder';
import { Dispatcher } from '../dispatcher';
import { byName, type AdvertFormat } from '../format';
import * as list from './list';

export const FORMATS: readonly AdvertFormat[] = Object.values(list).sort(byName);

const dispatcher = new Dispatcher(FORMATS);

/** Reads any of the built-in formats. */
export const decodeAdvert: Decoder = (advert, sender) => dispatcher.decode(advert, sender);
