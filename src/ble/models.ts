// The models that are read over a connection, and how their services give them away.
import type { ServiceSummary } from '../devices/model/device';

export interface Model {
  readonly model: string;
  readonly maker?: string;
}

export const CC2650: Model = { model: 'SensorTag CC2650', maker: 'Texas Instruments' };
export const CC2541: Model = { model: 'SensorTag CC2541', maker: 'Texas Instruments' };
export const HM10: Model = { model: 'HM-10' };
export const BEAN: Model = { model: 'LightBlue Bean', maker: 'Punch Through' };
// Services that many products offer beside their main job. They name a device only if nothing else does.
export const NORDIC_UART: Model = { model: 'Nordic UART' };
export const MICROCHIP_UART: Model = { model: 'Microchip UART' };

export const NORDIC_UART_SERVICE = '6e400001b5a3f393e0a9e50e24dcca9e';
export const MICROCHIP_UART_SERVICE = '49535343fe7d4ae58fa99fafd205e455';
export const BEAN_SERIAL_SERVICE = beanUuid(0x10);

export function beanUuid(id: number): string {
  return `a495ff${id.toString(16)}c5b14b44b5121370f02d74de`;
}

export function sensorTagUuid(id: number): string {
  return `f000aa${id.toString(16).padStart(2, '0')}04514000b000000000000000`;
}

export function isConnectedModel(model: string | null): boolean {
  return [CC2650, CC2541, HM10, BEAN, NORDIC_UART, MICROCHIP_UART].some((known) => known.model === model);
}

/** A model that tells only how a product talks, and not what it is. */
export function isSerialPort(model: Model | undefined): boolean {
  return model === HM10 || model === NORDIC_UART || model === MICROCHIP_UART;
}

/** Whether a listed model is one whose adverts are decoded. Such a device falls silent while it is connected. */
export function broadcasts(model: string | null): boolean {
  return model !== null && !isConnectedModel(model);
}

/** `listed` is the model that the device has so far. A serial port does not make a beacon or a sensor something else. */
export function identify(
  services: readonly ServiceSummary[],
  listed: string | null = null,
): Model | undefined {
  const find = (wanted: string): ServiceSummary | undefined => services.find(({ uuid }) => uuid === wanted);
  // Light and movement exist only on the CC2650; a separate accelerometer and gyroscope only on the CC2541.
  if (find(sensorTagUuid(0x70)) ?? find(sensorTagUuid(0x80))) return CC2650;
  if (find(sensorTagUuid(0x10)) && find(sensorTagUuid(0x50))) return CC2541;
  if (find(BEAN_SERIAL_SERVICE)) return BEAN;
  if (broadcasts(listed)) return undefined;
  // A SensorTag's keys have the same UUIDs as the serial port, but cannot be written.
  const port = find('ffe0')?.characteristics.find(({ uuid }) => uuid === 'ffe1')?.properties ?? [];
  return port.includes('notify') && port.some((property) => property.startsWith('write')) ? HM10 : undefined;
}
