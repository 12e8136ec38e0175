// The commands that a flow sends a mock device.
import { EdgeError } from '../../base/errors';
import { quote, singleLine } from '../../base/text';
import { isBlank, isObject } from '../../base/values';
import { asBytes } from '../../codec/hex';
import type { HostedPeripheral } from '../radio/hosted-peripheral';
import { parseUuid } from '../uuid';
import { ADVERT_FIELDS } from './advert';
import type { MockDevice } from './mock-device';
import type { CharacteristicDefinition } from './table';
import { encodeValue, FieldFault } from './values';

type Command = Readonly<Record<string, unknown>>;

function invalid(fault: string): EdgeError {
  return new EdgeError('INVALID_PAYLOAD', singleLine(`Nothing was changed: ${fault}.`), 'invalid payload');
}

const labelOf = ({ name, uuid }: CharacteristicDefinition): string => name ?? uuid;
const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/** By name, or else the first with that UUID. */
function find({ characteristics }: MockDevice, key: string, service: unknown): CharacteristicDefinition {
  const candidates = characteristics.filter(
    ({ serviceUuid }) => isBlank(service) || serviceUuid === parseUuid(textOf(service)),
  );
  const found =
    candidates.find(({ name }) => name === key) ?? candidates.find(({ uuid }) => uuid === parseUuid(key));
  if (found) return found;
  const place = isBlank(service) ? '' : ` in the service ${quote(textOf(service), 40)}`;
  const known = candidates.slice(0, 20).map(labelOf).join(', ') || 'none';
  const message = `This device has no characteristic ${quote(key, 40)}${place}. Name one that it has: ${known}.`;
  throw new EdgeError('CHARACTERISTIC_NOT_FOUND', singleLine(message), 'characteristic not found');
}

function valuesIn(device: MockDevice, command: Command): [CharacteristicDefinition, unknown][] {
  const { characteristic, service, payload } = command;
  if (!isBlank(characteristic)) return [[find(device, textOf(characteristic), service), payload]];
  if (isObject(payload) && !asBytes(payload)) {
    return Object.entries(payload).map(([key, value]) => [find(device, key, service), value]);
  }
  const [only, second] = device.characteristics;
  if (only && !second) return [[only, payload]];
  throw invalid('give msg.characteristic, or a msg.payload of values by name such as { "battery": 80 }');
}

function setValues(device: MockDevice, command: Command): void {
  const encoded = valuesIn(device, command).map(([characteristic, value]) => {
    const isJsonList = characteristic.type === 'json' && Array.isArray(value);
    const given = isJsonList ? value : (asBytes(value) ?? value);
    return [characteristic, encodeValue(given, characteristic, labelOf(characteristic))] as const;
  });
  for (const [characteristic, bytes] of encoded) device.set(characteristic, Buffer.from(bytes));
}

function changeAdvert(device: MockDevice, payload: unknown): void {
  const entries = isObject(payload) ? Object.entries(payload) : [];
  if (entries.length === 0 || entries.some(([name]) => !ADVERT_FIELDS.some((field) => field === name))) {
    throw invalid(`msg.payload must be an object with some of ${ADVERT_FIELDS.join(', ')}`);
  }
  const copied = entries.map(([name, value]): [string, unknown] => {
    const bytes = asBytes(value);
    return [name, bytes ? Buffer.from(bytes) : value];
  });
  device.changeAdvert(Object.fromEntries(copied));
}

export async function runCommand(
  command: Command,
  device: MockDevice,
  peripheral: HostedPeripheral,
): Promise<void> {
  const action = isBlank(command.action) ? 'set' : command.action;
  try {
    if (action === 'set') setValues(device, command);
    else if (action === 'advertise') changeAdvert(device, command.payload);
    else if (action === 'disconnect') device.disconnect();
    else if (action === 'start') peripheral.start();
    else if (action === 'stop') await peripheral.stop();
    else {
      const message =
        'msg.action must be set, advertise, disconnect, stop or start. Leave it out to set values.';
      throw new EdgeError('INVALID_ACTION', message);
    }
  } catch (error) {
    throw error instanceof FieldFault ? invalid(error.message) : error;
  }
}
