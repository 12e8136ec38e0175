import { codeOf, EdgeError, messageOf } from '../../base/errors';
import type { Gpio } from '../model/board';

/** Uses `preferred`, and `fallback` only where that back end itself, or its view of the chip, is missing. */
export function automatic(preferred: Gpio, fallback: Gpio): Gpio {
  const isAbsent = (error: unknown): boolean =>
    ['BACKEND_UNAVAILABLE', 'NO_CHIP'].includes(codeOf(error) ?? '');

  async function open<T>(using: (gpio: Gpio) => Promise<T>): Promise<T> {
    try {
      return await using(preferred);
    } catch (first) {
      if (!isAbsent(first)) throw first;
      return using(fallback).catch((second: unknown) => {
        if (codeOf(second) === 'NO_CHIP') throw first;
        if (!(second instanceof EdgeError) || codeOf(first) === 'NO_CHIP') throw second;
        const text = `${second.message} onoff was tried because the character device is not available. ${messageOf(first)}`;
        throw new EdgeError(second.code, text, second.status);
      });
    }
  }

  return {
    openInput: (pin, request) => open((gpio) => gpio.openInput(pin, request)),
    openOutput: (pin, level) => open((gpio) => gpio.openOutput(pin, level)),
  };
}
