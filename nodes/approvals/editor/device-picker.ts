// Chooses devices by name or tag in a node's dialog, from the device list that the dialog names.
import { messageOf } from '../../../src/base/errors';
import type { DeviceView } from '../../../src/devices/model/api-types';
import { countOf } from '../../ui/wording';
import { editorSource } from './connection';
import styles from './device-picker.css';
import { entriesOf, search, type Choice, type Entry } from './picker-entries';

export type { Choice };

const LIST_FIELD = '#node-input-approvals';
const MOST_SHOWN = 100;
const MOST_PAGES = 20;

interface Options {
  readonly offers: 'one device' | 'devices' | 'devices and tags';
  /** What it means if nothing is chosen. */
  readonly whenNone: string;
  readonly chosen: () => Choice;
  readonly choose: (choice: Choice) => void;
}

interface Picker {
  readonly element: JQuery;
  /** Fetches the devices, as it does by itself when another list is chosen. */
  load(): void;
}

async function devicesOf(listId: string): Promise<DeviceView[]> {
  const list = RED.nodes.node(listId) as { changed?: boolean } | null | undefined;
  if (!list) throw new Error('Choose a device list, and its devices appear here.');
  if (list.changed) throw new Error('Deploy first, and the devices in range appear here.');
  const source = editorSource(listId);
  const devices: DeviceView[] = [];
  let cursor: string | null = null;
  for (let pages = 0; pages < MOST_PAGES; pages++) {
    const page = await source.list(cursor);
    devices.push(...page.devices);
    cursor = page.next;
    if (cursor === null) break;
  }
  return devices;
}

function summaryOf({ devices, tags }: Choice): string | undefined {
  const counts = [
    devices.length > 0 && countOf(devices.length, 'device'),
    tags.length > 0 && countOf(tags.length, 'tag'),
  ];
  return counts.some(Boolean) ? `${counts.filter(Boolean).join(' and ')} chosen.` : undefined;
}

export function addDevicePicker(row: JQuery, { offers, whenNone, chosen, choose }: Options): Picker {
  const box = $('<input type="search" id="edge-picker-search" autocomplete="off">').attr({
    placeholder: 'Search by name, address or tag',
    'aria-label': 'Search devices',
  });
  const rows = $('<div class="edge-picker-rows" role="group" aria-label="Devices to choose from">');
  const summary = $('<p role="status">');
  const element = $('<div class="edge-picker">')
    .append($('<style>').text(styles), box, rows, summary)
    .appendTo(row);
  let entries: Entry[] = [];
  let notice: string | undefined;
  let loads = 0;

  function tick({ kind, value }: Entry, isTicked: boolean): void {
    const before = chosen();
    const others = offers === 'one device' ? [] : before[kind].filter((each) => each !== value);
    choose({ ...before, [kind]: isTicked ? [...others, value] : others });
    summary.text(summaryOf(chosen()) ?? whenNone);
  }

  function rowOf(entry: Entry): JQuery {
    const input = $(`<input type="${offers === 'one device' ? 'radio' : 'checkbox'}" name="edge-picked">`)
      .prop('checked', chosen()[entry.kind].includes(entry.value))
      .on('change', () => tick(entry, input.is(':checked')));
    const title = $('<span>').text(entry.title);
    if (entry.kind === 'tags') title.prepend('<i class="fa fa-tag" aria-hidden="true"></i> ');
    return $('<label>').append(input, $('<span>').append(title, $('<small>').text(entry.detail)));
  }

  function draw(): void {
    const found = search(entries, String(box.val()));
    const more = found.length - MOST_SHOWN;
    const last = more > 0 ? `${more} more. Search to find them.` : found.length === 0 && 'No device matches.';
    rows.empty().append(found.slice(0, MOST_SHOWN).map(rowOf));
    if (notice ?? last) rows.append($('<p>').text(notice ?? last));
    summary.text(summaryOf(chosen()) ?? whenNone);
  }

  function show(devices: readonly DeviceView[], text: string | undefined): void {
    entries = entriesOf(devices, chosen(), offers === 'devices and tags');
    notice = text;
    draw();
  }

  let loadedId: string | undefined;
  function load(): void {
    const turn = ++loads;
    loadedId = String($(LIST_FIELD).val());
    show([], 'Loading the devices…');
    devicesOf(loadedId).then(
      (devices) =>
        turn === loads && show(devices, devices.length > 0 ? undefined : 'No device has been heard yet.'),
      (error: unknown) => turn === loads && show([], messageOf(error)),
    );
  }

  box.on('input', draw);
  // The editor also fires this as the dialog opens.
  $(LIST_FIELD).on('change', () => {
    if (loadedId !== undefined && loadedId !== $(LIST_FIELD).val()) load();
  });
  return { element, load };
}

/** Puts a button beside a text field of addresses, which opens a picker that fills the field in. */
export function addPickerButton(
  selector: string,
  { offers, whenNone }: Pick<Options, 'offers' | 'whenNone'>,
): void {
  const field = $(selector).css('width', 'calc(70% - 86px)');
  const button = $('<button type="button" class="red-ui-button" aria-expanded="false">Choose…</button>')
    .css({ width: '80px', marginLeft: '6px', padding: 0 })
    .insertAfter(field);
  const picker = addDevicePicker(field.closest('.form-row'), {
    offers,
    whenNone,
    chosen: () => ({
      devices: String(field.val())
        .split(',')
        .map((id) => id.trim())
        .filter(Boolean),
      tags: [],
    }),
    choose: ({ devices }) => void field.val(devices.join(', ')).trigger('change'),
  });
  picker.element.addClass('edge-picker-below').hide();
  button.on('click', () => {
    const opens = picker.element.is(':hidden');
    button.attr('aria-expanded', String(opens));
    picker.element.toggle(opens);
    if (!opens) return;
    picker.load();
    picker.element.find('input[type=search]').trigger('focus');
  });
}
