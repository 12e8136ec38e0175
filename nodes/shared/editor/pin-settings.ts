import type { EditorNodeProperties } from 'node-red';
import { LAST_HEADER_PIN, LAST_LINE } from '../../../src/pins/model/header';
import { integerBetween, refuse } from './fields';
import { current } from './form';

export interface PinProperties extends EditorNodeProperties {
  backend?: string;
  chip?: string;
  pin?: number | string;
}

type Check = (this: PinProperties, value: string, options?: { label?: string }) => boolean;

/** A pin must be chosen whenever `isNeeded` says that the node uses it. */
export function pinCheck(isNeeded: (node: PinProperties) => boolean = () => true): Check {
  return function (value: string | undefined, options) {
    if (!isNeeded(this)) return true;
    const check = integerBetween(0, current(this, 'chip') ? LAST_LINE : LAST_HEADER_PIN);
    return (value ?? '') === '' ? refuse('must be chosen', options) : check(value, options);
  };
}

export function pinLabel({ name, chip, pin }: PinProperties, fallback: string): string {
  if (name) return name;
  return pin === undefined || pin === '' ? fallback : `${fallback} ${chip ? `${chip} ` : ''}${pin}`;
}
