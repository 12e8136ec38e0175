// Folders shaped like the /sys of a Pi whose config.txt has overlays for PWM and DHT sensors.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { scratchFolder } from '../scratch';

const cells = (...values: number[]) =>
  Buffer.from(values.map((value) => value.toString(16).padStart(8, '0')).join(''), 'hex');

/** `routed` are the pins of the overlay pwm-2chan. Software PWM is on GPIO 22, and sensors on GPIO 17 and 4. */
export function piTree(model: 4 | 5, routed = [18, 19]) {
  const root = scratchFolder();
  const place = (path: string) => {
    mkdirSync(dirname(join(root, 'sys', path)), { recursive: true });
    return join(root, 'sys', path);
  };
  const files = (folder: string, all: Record<string, string | number | Buffer>) => {
    for (const [name, value] of Object.entries(all)) {
      writeFileSync(place(`${folder}/${name}`), Buffer.isBuffer(value) ? value : `${value}\n`);
    }
  };
  const link = (path: string, target: string) => symlinkSync(place(target), place(path));
  const device = (path: string, driver: string, properties: Record<string, Buffer> = {}) => {
    const folder = `devices/platform/${path}`;
    const node = `firmware/devicetree/base/${basename(path)}`;
    files(node, { compatible: driver, ...properties });
    files(`bus/platform/drivers/${driver}`, { bind: '' });
    link(`${folder}/of_node`, node);
    link(`${folder}/driver`, `bus/platform/drivers/${driver}`);
    return folder;
  };
  const member = (parent: string, kind: string, name: string, all: Record<string, string | number>) => {
    files(`${parent}/${kind}/${name}`, all);
    link(`${parent}/${kind}/${name}/device`, parent);
    link(`class/${kind}/${name}`, `${parent}/${kind}/${name}`);
  };
  const gpio = (path: string, name: string, label: string, base: number, ngpio: number) => {
    const parent = device(path, 'gpio');
    files(`${parent}/${name}`, { dev: '254:0' });
    member(parent, 'gpio', `gpiochip${base}`, { label, base, ngpio });
  };
  const pwm = (parent: string, number: number, npwm: number) =>
    member(parent, 'pwm', `pwmchip${number}`, { npwm });

  files('firmware/devicetree/base/gpio/pwm_pins', { phandle: cells(240), 'brcm,pins': cells(...routed) });
  files('firmware/devicetree/base/gpio/uart_pins', { phandle: cells(241), 'brcm,pins': cells(14, 15) });
  const header = { 'pinctrl-0': cells(240) };
  if (model === 4) {
    gpio('soc/fe200000.gpio', 'gpiochip0', 'pinctrl-bcm2711', 512, 58);
    gpio('soc/soc:firmware:gpio', 'gpiochip1', 'raspberrypi-exp-gpio', 570, 8);
    pwm(device('soc/fe20c000.pwm', 'bcm2835-pwm', header), 0, 2);
  } else {
    gpio('soc/107d508500.gpio', 'gpiochip10', 'gpio-brcmstb@107d508500', 512, 32);
    gpio('axi/1f000d0000.gpio', 'gpiochip0', 'pinctrl-rp1', 571, 54);
    // The fan's controller comes first.
    pwm(device('axi/1f0009c000.pwm', 'rpi-pwm', header), 0, 4);
    pwm(device('axi/1f00098000.pwm', 'rpi-pwm', header), 2, 4);
  }
  pwm(device('pwm_gpio@16', 'pwm-gpio', { gpios: cells(7, 22, 0) }), 6, 1);
  [17, 4].forEach((pin, index) => {
    const name = model === 4 ? `dht11@${pin.toString(16)}` : `${pin.toString(16)}.dht11`;
    const folder = `${device(name, 'dht11', { gpios: cells(7, pin, 0) })}/iio:device${index}`;
    files(folder, { name, in_temp_input: pin * 1000, in_humidityrelative_input: 45_000 });
    link(`bus/iio/devices/iio:device${index}`, folder);
  });
  return root;
}
