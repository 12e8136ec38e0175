// One reading of one device, as Home Assistant's MQTT discovery describes it.
import { createHash } from 'node:crypto';
import { kindOfReading, UNITS } from '../../base/units';

/** What Home Assistant is told about an approved device. */
export interface Described {
  readonly id: string;
  readonly alias: string | null;
  readonly name: string | null;
  readonly model: string | null;
  readonly maker: string | null;
}

export interface Entity {
  readonly field: string;
  readonly type: 'number' | 'boolean' | 'string';
  readonly stateTopic: string;
}

export interface Origin {
  readonly prefix: string;
  /** Sets this gateway's entities apart from all others on the broker. */
  readonly scope: string;
  readonly statusTopic: string | undefined;
  /** Whether each message names its device, so that devices may share a topic. */
  readonly hasEnvelope: boolean;
}

export const ID_PREFIX = 'edge-discovery:';

// A name goes into a template, which Home Assistant runs.
const FIELD = /^[A-Za-z]\w{0,63}$/;
const ENVELOPE_FIELDS = new Set(['deviceId', 'gatewayId', 'timestamp']);

const sameNamed = (names: string): (readonly [string, string])[] =>
  names.split(' ').map((name) => [name, name]);

const ofClass = (deviceClass: string, names: string): (readonly [string, string])[] =>
  names.split(' ').map((name) => [name, deviceClass]);

/** The spelling of "micro" that a device class demands differs between releases, so such readings have none. */
const MEASURE_CLASSES = new Map<string, string>([
  ...sameNamed('temperature humidity pressure battery voltage current power energy illuminance moisture'),
  ['objectTemperature', 'temperature'],
  ['dewPoint', 'temperature'],
  ['co2', 'carbon_dioxide'],
  ['mass', 'weight'],
  ['height', 'distance'],
  ['energyToday', 'energy'],
  ...ofClass('pressure', 'systolic diastolic meanArterialPressure'),
  ...ofClass('voltage', 'solarVoltage loadVoltage lowestCellVoltage highestCellVoltage'),
  ...ofClass('current', 'solarCurrent loadCurrent'),
  ...ofClass('power', 'solarPower loadPower'),
  ['distance', 'distance'],
  ['differentialPressure', 'pressure'],
  ['targetTemperature', 'temperature'],
  ['apparentPower', 'apparent_power'],
  ['voc', 'volatile_organic_compounds_parts'],
  ...ofClass('duration', 'duration timeRemaining'),
  ...ofClass('voltage', 'outputVoltage starterVoltage midpointVoltage cellVoltage acVoltage'),
  ...ofClass('current', 'outputCurrent acCurrent'),
  ...ofClass('power', 'acInputPower acOutputPower batteryPower dcPower'),
]);

const FLAG_CLASSES = new Map<string, string>([
  ...sameNamed('cold connectivity door heat light motion moving occupancy opening plug presence problem'),
  ...sameNamed('running smoke sound tamper vibration window'),
  ['batteryLow', 'battery'],
  ['batteryCharging', 'battery_charging'],
  ['carbonMonoxide', 'carbon_monoxide'],
  ['garageDoor', 'garage_door'],
  ['gasDetected', 'gas'],
  ['overpressure', 'problem'],
  ['snoring', 'sound'],
  ['powerOn', 'power'],
  ['loadOn', 'power'],
  ['unlocked', 'lock'],
  ['wet', 'moisture'],
]);

export function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

/** Nothing for a value or a name that no entity can have. */
export function entityOf(field: string, value: unknown, stateTopic: string): Entity | undefined {
  const type = typeof value;
  if (type !== 'number' && type !== 'boolean' && type !== 'string') return undefined;
  return FIELD.test(field) && !ENVELOPE_FIELDS.has(field) ? { field, type, stateTopic } : undefined;
}

export function configTopic({ prefix, scope }: Origin, deviceId: string, { field, type }: Entity): string {
  const component = type === 'boolean' ? 'binary_sensor' : 'sensor';
  return `${prefix}/${component}/${scope}/${shortHash(deviceId)}_${field}/config`;
}

/** Many sensors spread their readings over several messages, so one without this field must change nothing. */
function template({ hasEnvelope }: Origin, deviceId: string, { field, type }: Entity): string {
  const value = `value_json['${field}']`;
  const isOurs = hasEnvelope ? `value_json['deviceId'] | string == ${JSON.stringify(deviceId)} and ` : '';
  const shown = type === 'boolean' ? `'ON' if ${value} else 'OFF'` : value;
  // An empty result is ignored, except for text.
  const otherwise = type === 'string' ? '{% else %}{{ this.state }}' : '';
  return `{% if ${isOurs}'${field}' in value_json %}{{ ${shown} }}${otherwise}{% endif %}`;
}

function kindOf({ field, type }: Entity): object {
  const base = kindOfReading(field);
  if (type === 'boolean') return { device_class: FLAG_CLASSES.get(base) };
  if (type === 'string') return {};
  const stateClass = MEASURE_CLASSES.get(base) === 'energy' ? 'total_increasing' : 'measurement';
  return {
    unit_of_measurement: UNITS.get(base),
    device_class: MEASURE_CLASSES.get(base),
    state_class: stateClass,
  };
}

export function configBody(origin: Origin, device: Described, entity: Entity): string {
  const words = entity.field.replace(/_|(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
  return JSON.stringify({
    name: words.charAt(0).toUpperCase() + words.slice(1),
    unique_id: `${origin.scope}_${shortHash(device.id)}_${entity.field}`,
    state_topic: entity.stateTopic,
    value_template: template(origin, device.id, entity),
    ...kindOf(entity),
    availability_topic: origin.statusTopic,
    device: {
      identifiers: [ID_PREFIX + device.id],
      name: device.alias ?? device.name ?? device.model ?? device.id,
      model: device.model ?? undefined,
      manufacturer: device.maker ?? undefined,
    },
    origin: { name: 'Edge Discovery' },
  });
}
