// The gateway file of Azure IoT Edge v1, in which each Bluetooth device is a module. Nothing else is taken from
// it: its identity map also holds the devices' keys.
import { EdgeError, messageOf } from '../../../base/errors';
import { quote } from '../../../base/text';
import { isObject } from '../../../base/values';
import type { ImportedDevice } from '../../../devices/model/plan-types';
import { shortText } from '../../../devices/model/sighting';
import { parseAddress } from '../../address';
import { parsePlan } from './plan';

const FIELDS = ['type', 'characteristic_uuid', 'service_uuid', 'interval_in_ms', 'data', 'name', 'decode'];

type Json = Record<string, unknown>;

const objectsIn = (list: unknown): Json[] => (Array.isArray(list) ? list.filter(isObject) : []);
const addressIn = (value: unknown): string | undefined =>
  typeof value === 'string' ? parseAddress(value) : undefined;

function invalid(fault: string): EdgeError {
  return new EdgeError('INVALID_IMPORT', `Nothing was imported from this Azure IoT Edge v1 file. ${fault}`);
}

/** Edge v1 ignores other fields. A plan has no write that runs only once, so it runs on each connection. */
function instructionOf(given: unknown): unknown {
  if (!isObject(given)) return given;
  const known = Object.fromEntries(Object.entries(given).filter(([name]) => FIELDS.includes(name)));
  return known.type === 'write_once' ? { ...known, type: 'write_at_init' } : known;
}

/** The names that the identity map gives addresses in IoT Hub. */
function hubNames(modules: readonly Json[]): Map<string | undefined, string | undefined> {
  const entries = modules.flatMap(({ args }) => objectsIn(args));
  return new Map(entries.map(({ macAddress, deviceId }) => [addressIn(macAddress), nameIn(deviceId)]));
}

/** The samples have placeholders such as `<<device id>>`. */
function nameIn(value: unknown): string | undefined {
  const name = typeof value === 'string' ? shortText(value.trim()) : undefined;
  return name?.startsWith('<') ? undefined : name;
}

export function readDeviceFile(json: unknown): ImportedDevice[] | undefined {
  if (!isObject(json) || !Array.isArray(json.modules)) return undefined;
  const modules = objectsIn(json.modules);
  const names = hubNames(modules);
  const found = new Map<string, { name: string | undefined; instructions: unknown[] }>();
  for (const module of modules) {
    const { args } = module;
    if (!isObject(args) || !('device_mac_address' in args)) continue;
    const name = nameIn(module.name ?? module['module name']);
    const place = `The module ${quote(name ?? '')}`;
    const { device_mac_address: address, instructions = [] } = args;
    const id = addressIn(address);
    if (id === undefined) {
      throw invalid(`${place} has no valid device_mac_address. Give it one such as 54:6C:0E:52:F3:01.`);
    }
    if (!Array.isArray(instructions))
      throw invalid(`${place} has instructions that are no list. Correct it.`);
    const device = found.get(id) ?? { name: names.get(id) ?? name, instructions: [] };
    for (const instruction of instructions) device.instructions.push(instructionOf(instruction));
    found.set(id, device);
  }
  if (found.size === 0)
    throw invalid('No module has a device_mac_address. Choose the file of a BLE gateway.');
  return [...found].map(([id, { name, instructions }]) => {
    try {
      return { id, status: 'approved', ...(name && { alias: name }), plan: parsePlan({ instructions }) };
    } catch (error) {
      throw invalid(`The device ${id} is at fault. ${messageOf(error)}`);
    }
  });
}
