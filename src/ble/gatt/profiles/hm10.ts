import { serialProfile } from './common/serial';

const SERVICE = 'ffe0';
const PORT = 'ffe1';

export const hm10 = serialProfile({
  name: 'hm10',
  label: 'Serial: HM-10, JDY-08, AT-09, CC41',
  model: {
    model: 'HM-10',
    // Key finders, LED strips and battery packs have its service as well.
    advert: {
      name: /^(HMSoft|HM-?10|JDY-08|AT-09|(MLT-)?BT05|CC41(-A)?)$/i,
      services: [SERVICE],
      plausibleName: /^(HM|HC-|JDY|AT-|MLT|BT\d|CC41|DSD|SH-)|HM-?1\d|serial|uart|arduino/i,
    },
    // A SensorTag's keys have the same UUIDs, but cannot be written.
    matchesServices(service) {
      const port = service(SERVICE)?.characteristics.find(({ uuid }) => uuid === PORT)?.properties ?? [];
      return port.includes('notify') && port.some((property) => property.startsWith('write'));
    },
  },
  write: PORT,
  notify: PORT,
  maxWriteBytes: 20,
});
