import type { EditorNodeProperties } from 'node-red';
import { LAST_HEADER_PIN, LAST_LINE } from '../../../src/pins/header';
import { integerBetween } from './fields';

export interface PinProperties extends EditorNodeProperties {
  backend?: string;
  chip?: string;
  pin?: number | string;
}

type Check = (this: PinProperties, value: string, options?: { label?: string }) => boolean;

/** A setting as it stands in the node's open dialog, or else as it is saved. */
export function current(node: PinProperties, name: string): string {
  const saved = node as unknown as Partial<Record<string, string | number>>;
  const isOpen = $('.edge-header').attr('data-node') === saved.id;
  return String((isOpen ? $(`#node-input-${name}`).val() : saved[name]) ?? '');
}

/** A pin must be chosen whenever `isNeeded` says that the node uses it. */
export function pinCheck(isNeeded: (node: PinProperties) => boolean = () => true): Check {
  return function (value: string | undefined, options) {
    if (!isNeeded(this)) return true;
    const check = integerBetween(0, current(this, 'chip') ? LAST_LINE : LAST_HEADER_PIN);
    return check(value === '' || value === undefined ? 'none' : value, options);
  };
}

export function pinLabel({ name, chip, pin }: PinProperties, fallback: string): string {
  if (name) return name;
  return pin === undefined || pin === '' ? fallback : `${fallback} ${chip ? `${chip} ` : ''}${pin}`;
}

export function nameStyle(this: PinProperties): string {
  return this.name ? 'node_label_italic' : '';
}
