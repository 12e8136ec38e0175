import { serialProfile } from './common/serial';

const SERVICE = '6e400001b5a3f393e0a9e50e24dcca9e';
const WRITE = '6e400002b5a3f393e0a9e50e24dcca9e';
const NOTIFY = '6e400003b5a3f393e0a9e50e24dcca9e';

export const nordicUart = serialProfile({
  name: 'nordic-uart',
  label: 'Serial: Nordic UART',
  model: { model: 'Nordic UART', advert: { services: [SERVICE] } },
  suitsUnknown: true,
  uuidNames: { [SERVICE]: 'Nordic UART', [WRITE]: 'UART Write', [NOTIFY]: 'UART Notify' },
  write: WRITE,
  notify: NOTIFY,
});
