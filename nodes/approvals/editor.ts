import type { EditorNodeDef, EditorNodeProperties } from 'node-red';
import type { Stop } from '../../src/base/clock';
import { NAME, NAME_RULE } from '../../src/devices/fleet/names';
import { fillBlankSelects, integerBetween, numberBetween, validator } from '../shared/editor/fields';
import { labelOf, TYPE } from './editor/editor-state';
import { showRules, validRules } from './editor/rule-list';
import { addSidebar } from './editor/sidebar';

interface Properties extends EditorNodeProperties {
  store: string;
  maxPending: number | string;
  pendingHours: number | string;
  inspect: string;
  offlineSeconds: number | string;
  rules: unknown;
  joinMinRssi: number | string;
  uplink: string;
  site: string;
  gateway: string;
}

const storeName = validator((text) =>
  /^[A-Za-z0-9][\w-]{0,63}$/.test(text)
    ? undefined
    : 'must be up to 64 letters, digits, dashes or underscores, and start with a letter or digit',
);

const siteName = validator((text) => (NAME.test(text) ? undefined : NAME_RULE));

// Not inline: the editor's typings lack `label`, which names a field in its complaints.
const defaults = {
  name: { value: '' },
  store: { value: 'default', validate: storeName, label: 'Store' },
  maxPending: { value: 1000, validate: integerBetween(1, 100_000), label: 'Keep up to' },
  pendingHours: { value: 24, validate: integerBetween(1, 8760), label: 'Drop after' },
  inspect: { value: 'known' },
  offlineSeconds: { value: '', validate: numberBetween(5, 604_800), label: 'Time-out' },
  rules: { value: [], validate: validRules, label: 'Rules' },
  joinMinRssi: { value: '', validate: numberBetween(-127, 0), label: 'Permit join' },
  uplink: { value: '', type: 'edge-uplink', required: false },
  site: { value: '', validate: siteName, label: 'Site' },
  gateway: { value: '', validate: siteName, label: 'Gateway' },
};

function definition(): EditorNodeDef<Properties, { siteSecret: string }> {
  let removeSidebar: Stop | undefined;
  let editedRules: (() => unknown) | undefined;
  return {
    category: 'config',
    defaults,
    credentials: { siteSecret: { type: 'password' } },
    paletteLabel: 'device list',
    label() {
      return labelOf(this);
    },
    oneditprepare() {
      fillBlankSelects('node-config-input', { inspect: 'known' });
      $('#edge-approvals-site').prop('open', Boolean(this.uplink));
      editedRules = showRules(this.rules);
    },
    oneditsave() {
      this.rules = editedRules?.() ?? this.rules;
    },
    onpaletteadd() {
      removeSidebar ??= addSidebar();
    },
    onpaletteremove() {
      removeSidebar?.();
      removeSidebar = undefined;
    },
  };
}

RED.nodes.registerType(TYPE, definition());
