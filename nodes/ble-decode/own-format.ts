// The settings for a user's own format, which the scan node has too.
import { z } from 'zod';
import type { Decoder } from '../../src/ble/adverts/decoder';
import { ownDecoder } from '../../src/ble/adverts/own-format';
import { choiceSetting, textSetting } from '../shared/settings';

export const ownFormatSettings = z.object({
  ownSection: choiceSetting('none', 'manufacturer', 'service').default('none'),
  ownId: textSetting().default(''),
  ownName: textSetting().default('custom'),
  schema: z.unknown().optional(),
});

export function ownDecoderFor(settings: z.infer<typeof ownFormatSettings>): Decoder | undefined {
  const { ownSection: section, ownId: id, ownName: name, schema } = settings;
  return section === 'none' ? undefined : ownDecoder({ name, section, id, schema });
}
