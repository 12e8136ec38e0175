import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { parseSighting, shortText } from '../../../../src/devices/model/sighting';
import { opened } from '../open-registry';

function heapMb() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

it('keeps only the start of a long text in memory, such as a picture that a stranger sends', async () => {
  const { registry } = await opened();
  const before = heapMb();
  for (let n = 0; n < 100; n++) {
    const { name, picture } = JSON.parse(`{"name":"${'n'.repeat(5e5)}","picture":"${'p'.repeat(5e5)}"}`);
    registry.sight(`camera ${n}`, parseSighting({ name }, {}, { picture }));
  }
  expect(registry.view('camera 0')?.readings).toEqual({ picture: 'p'.repeat(128) });
  expect(heapMb() - before).toBeLessThan(20);
});

it('cuts a text between characters', () => {
  expect(shortText(`a${'😀'.repeat(99)}`)).toBe(`a${'😀'.repeat(63)}`);
});
