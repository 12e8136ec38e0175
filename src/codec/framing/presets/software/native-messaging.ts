import { definePreset } from '../common/preset';

export const nativeMessaging = definePreset({
  name: 'native-messaging',
  label: 'Browser native messaging',
  description: "length in this machine's order, then JSON.",
  settings: { kind: 'length', endian: 'native', output: 'json' },
});
