// The two things that Node.js cannot do with a descriptor by itself.
import { getSystemErrorName } from 'node:util';
import type { Stop } from '../../base/clock';
import { cannotLoad } from '../model/faults';
import type { Ioctl } from './uapi';

export interface Native {
  readonly ioctl: Ioctl;
  /** Makes `fd` non-blocking, and calls back while it can be read, and when it fails. */
  readonly watch: (fd: number, onReady: () => void) => Stop;
}

export async function loadNative(): Promise<Native> {
  try {
    const { default: koffi } = await import('koffi');
    // The running process has its C library loaded already, be it glibc or musl.
    const ioctl = koffi.load(null).func('int ioctl(int fd, unsigned long request, ...)');
    return {
      ioctl(fd, request, data) {
        if (ioctl(fd, request, 'void *', data) !== -1) return;
        const code = getSystemErrorName(-koffi.errno());
        throw Object.assign(new Error(code), { code });
      },
      watch(fd, onReady) {
        let pending: NodeJS.Immediate | undefined;
        // koffi calls from outside Node.js's own callbacks, where promises would not settle until the next one.
        const handle = koffi.node.poll(fd, { readable: true }, () => {
          pending ??= setImmediate(() => {
            pending = undefined;
            onReady();
          });
        });
        return () => {
          clearImmediate(pending);
          handle.close();
        };
      },
    };
  } catch (error) {
    throw cannotLoad('koffi', error);
  }
}
