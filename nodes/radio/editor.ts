import type { EditorNodeProperties } from 'node-red';
import { filledIn, integerBetween, numberBetween, showRowsFor } from '../shared/editor/fields';
import { current } from '../shared/editor/form';
import { registerNode } from '../shared/editor/register';
import { addDoctor } from './editor/doctor';

interface RadioProperties extends EditorNodeProperties {
  source?: string;
  adapter?: number | string;
  exclusive?: boolean;
  address?: string;
  file?: string;
  speed?: number | string;
  loop?: boolean;
  maxLinks?: number | string;
  crowd?: number | string;
  crowdSensorTags?: number | string;
  recordFile?: string;
  recordMaxMb?: number | string;
}

/** Checks a field only while its source is chosen. */
function onlyFor(source: string, check: (value: string, options?: { label?: string }) => boolean) {
  return function (this: RadioProperties, value: string, options?: { label?: string }): boolean {
    return (current(this, 'source') || 'hci') !== source || check(value, options);
  };
}

registerNode<RadioProperties>('edge-radio', {
  category: 'config',
  defaults: {
    source: { value: 'hci' },
    adapter: { value: 0, validate: onlyFor('hci', integerBetween(0, 255)) },
    exclusive: { value: false },
    address: { value: '', validate: onlyFor('socket', filledIn) },
    file: { value: '', validate: onlyFor('replay', filledIn) },
    speed: { value: 1, validate: onlyFor('replay', numberBetween(0, 1_000_000)) },
    loop: { value: false },
    maxLinks: { value: 5, validate: integerBetween(1, 100) },
    crowd: { value: '', validate: onlyFor('simulated', integerBetween(0, 10_000)) },
    crowdSensorTags: { value: '', validate: onlyFor('simulated', integerBetween(0, 1000)) },
    recordFile: { value: '' },
    recordMaxMb: { value: '', validate: numberBetween(0.001, 4000) },
  },
  label() {
    if (this.name) return this.name;
    if (this.source === 'simulated') return 'Simulated devices';
    if (this.source === 'replay') return `Capture ${this.file?.split(/[\\/]/).pop() ?? ''}`;
    if (this.source === 'socket') return `Adapter at ${this.address ?? ''}`;
    return `Bluetooth adapter hci${this.adapter || 0}`;
  },
  oneditprepare() {
    showRowsFor('#node-config-input-source');
    // The editor cannot know an adapter that the environment names.
    addDoctor('#edge-radio-doctor', () => Number(current(this, 'adapter')) || 0);
  },
});
