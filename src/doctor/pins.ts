import { access, constants } from 'node:fs/promises';
import { join } from 'node:path';
import { dhtSensors } from '../pins/dht/iio';
import { CONFIG_TXT, noChip, systemFault } from '../pins/model/faults';
import { headerChannels } from '../pins/pwm/channels';
import { entriesOf, textOf } from '../pins/model/sysfs';
import type { Examination } from '../base/doctor/examination';
import type { Finding } from '../base/doctor/finding';

async function examinePermissions(root: string): Promise<Finding> {
  const topic = 'GPIO';
  const chips = await entriesOf(join(root, 'dev'), /^gpiochip\d+$/);
  if (chips.length === 0) return { topic, verdict: 'note', text: noChip(undefined, []).message };
  const exports = [...(await headerChannels(root)).values()].map(({ chip }) => join(chip, 'export'));
  for (const path of [...chips, ...exports]) {
    try {
      await access(path, constants.W_OK);
    } catch (error) {
      return { topic, verdict: 'fault', text: systemFault(error, path).message };
    }
  }
  return { topic, verdict: 'ok', text: 'This user may use the pins.' };
}

/** The overlays of ours that config.txt asks for on every model, each with its pin. */
function wantedOverlays(config: string): { line: string; kind: 'dht' | 'pwm'; pin: number }[] {
  let appliesToAll = true;
  return config.split('\n').flatMap((raw) => {
    const line = raw.trim();
    if (line.startsWith('[')) appliesToAll = line === '[all]';
    const overlay = /^dtoverlay=(dht11|pwm-gpio|pwm|pwm-2chan)(?=[,:]|$)/.exec(line)?.[1];
    if (!overlay || !appliesToAll) return [];
    const usual = overlay === 'dht11' || overlay === 'pwm-gpio' ? 4 : 18;
    const pin = Number(/[,:](?:gpiopin|gpio|pin)=(\d+)/.exec(line)?.[1] ?? usual);
    return { line, kind: overlay === 'dht11' ? 'dht' : 'pwm', pin };
  });
}

async function examineOverlays(root: string): Promise<Finding[]> {
  const topic = 'Overlays';
  const active = {
    pwm: [...(await headerChannels(root)).keys()],
    dht: (await dhtSensors(root)).flatMap(({ pin }) => pin ?? []),
  };
  const config = (await textOf(join(root, CONFIG_TXT))) || (await textOf(join(root, 'boot/config.txt')));
  const missing = wantedOverlays(config).filter(({ kind, pin }) => !active[kind].includes(pin));
  const faults = missing.map(({ line }): Finding => {
    const text = `config.txt has "${line}", but the kernel does not. Reboot; if that does not help, "dmesg" names what else holds the pin.`;
    return { topic, verdict: 'fault', text };
  });
  const state = (what: string, pins: number[], entry: string): Finding =>
    pins.length > 0
      ? { topic, verdict: 'ok', text: `${what} is set up on GPIO ${pins.sort((a, b) => a - b).join(', ')}.` }
      : {
          topic,
          verdict: 'note',
          text: `${what} is not set up. For it, add "${entry}" with your pin to ${CONFIG_TXT} and reboot.`,
        };
  return [
    ...faults,
    state('PWM', active.pwm, 'dtoverlay=pwm-gpio,gpio=18'),
    state('A DHT sensor', active.dht, 'dtoverlay=dht11,gpiopin=4'),
  ];
}

export async function examinePins({ root }: Examination): Promise<Finding[]> {
  const permissions = await examinePermissions(root);
  return permissions.verdict === 'note' ? [permissions] : [permissions, ...(await examineOverlays(root))];
}
