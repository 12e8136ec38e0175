import type { Clock } from '../../../base/clock';
import { Signal } from '../../../base/signal';
import { section, SECTION } from '../../adverts/sections';
import type { VirtualCharacteristic, VirtualDevice } from '../virtual-device';
import { discoverable, driftingRssi, littleEndian } from './parts';

const PACKET_BYTES = 20;

/** An HM-10 serial module with its two pins joined: what is written comes back as notifications. */
export function hm10(clock: Clock, address = '20:91:48:4c:5a:04'): VirtualDevice {
  const echo = new Signal<Buffer>();
  let lastPacket: Buffer = Buffer.of(0);
  const serial: VirtualCharacteristic = {
    uuid: 'ffe1',
    properties: ['read', 'writeWithoutResponse', 'write', 'notify'],
    read: () => lastPacket,
    write(data) {
      for (let at = 0; at < data.length; at += PACKET_BYTES) {
        lastPacket = data.subarray(at, at + PACKET_BYTES);
        echo.emit(lastPacket);
      }
    },
    subscribe: (notify) => echo.listen(notify),
  };
  return {
    advertIntervalMs: 1000,
    advert: () => ({
      address,
      addressType: 'public',
      rssi: driftingRssi(clock, -67),
      data: Buffer.concat([discoverable(), section(SECTION.someUuids16, littleEndian(2, 0xffe0))]),
      scanResponse: section(SECTION.completeName, Buffer.from('HMSoft')),
    }),
    services: [{ uuid: 'ffe0', characteristics: [serial] }],
  };
}
