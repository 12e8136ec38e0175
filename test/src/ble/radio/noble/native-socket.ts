// Stands in for noble's native socket, failing as the kernel would in the condition that kernel.json names.
import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { dirname, join } from 'node:path';
import { H4Framer } from '../../../../../src/ble/radio/hci/h4-framer';

const kernel = () => JSON.parse(readFileSync(join(dirname(process.argv[1]), 'kernel.json'), 'utf8'));
const errno = (code: string) => Object.assign(new Error(code), { code });
let stream: Socket | undefined;

module.exports = class extends EventEmitter {
  constructor() {
    super();
    if (kernel().condition === 'no Bluetooth') throw errno('EAFNOSUPPORT');
  }

  bindRaw() {
    if (kernel().condition === 'no adapter') throw errno('ENODEV');
  }

  bindControl() {
    throw errno('EALREADY');
  }

  isDevUp() {
    return kernel().condition !== 'down';
  }

  setFilter() {}

  start() {
    const framer = new H4Framer();
    stream = connect(kernel().address).on('data', (chunk) => {
      for (const packet of framer.push(chunk)) this.emit('data', packet);
    });
  }

  write(packet: Buffer) {
    if (kernel().condition === 'no capabilities') this.emit('error', errno('EPERM'));
    else stream!.write(packet);
  }
};
