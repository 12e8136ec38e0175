import { serialProfile } from './common/serial';

const SERVICE = '49535343fe7d4ae58fa99fafd205e455';
const WRITE = '49535343884143f4a8d4ecbe34729bb3';
const NOTIFY = '495353431e4d4bd9ba6123c647249616';

export const microchipUart = serialProfile({
  name: 'microchip-uart',
  label: 'Serial: Microchip UART',
  model: { model: 'Microchip UART', advert: { services: [SERVICE] } },
  suitsUnknown: true,
  uuidNames: { [SERVICE]: 'Microchip UART', [WRITE]: 'UART Write', [NOTIFY]: 'UART Notify' },
  write: WRITE,
  notify: NOTIFY,
});
