import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { defineConfigNode, defineNode } from '../../../nodes/shared/define';
import { integerSetting, textSetting } from '../../../nodes/shared/settings';
import { EdgeError } from '../../../src/base/errors';
import { loadFlow } from '../../support/flow';

function pair() {
  const closed: string[] = [];
  const factorService = { type: 'factor', label: 'factor' };
  const factor = defineConfigNode(factorService, {
    settings: z.object({ value: integerSetting(1, 9).default(2) }),
    start(context, { value }) {
      context.onClose(() => void closed.push('config'));
      return value;
    },
  });
  const times = defineNode('times', {
    settings: z.object({ factor: textSetting().optional() }),
    start(context, settings) {
      const value = context.use<any>(factorService, settings.factor);
      context.onInput(async (message: any) => {
        if (message.payload < 0) throw new EdgeError('NEGATIVE', 'Send a positive number.', 'negative');
        context.send({ ...message, payload: message.payload * value }, 2);
      });
      context.onClose(async () => void closed.push(await sleep(50, 'user')));
    },
  });
  const load = (config: object, reference = 'f') =>
    loadFlow(
      [factor, times],
      [
        { id: 'f', type: 'factor', ...config },
        { id: 'n', type: 'times', factor: reference, wires: [[], ['out']] },
      ],
    );
  return { closed, load };
}

it.each([
  [{}, 10],
  [{ value: '' }, 10],
  [{ value: '3' }, 15],
])('takes the settings %j', async (config, product) => {
  const flow = await pair().load(config);
  flow.send('n', { payload: 5 });
  await expect.poll(() => flow.received('out')).toMatchObject([{ payload: product }]);
  await expect.poll(() => flow.received('completed')).toHaveLength(1);
});

it('sends a failure to Catch with its code, and shows it', async () => {
  const flow = await pair().load({});
  flow.send('n', { payload: -1 });
  await expect
    .poll(() => flow.received('errors'))
    .toMatchObject([{ payload: -1, error: { code: 'NEGATIVE' } }]);
  await expect.poll(() => flow.statusOf('n')).toMatchObject({ fill: 'red', text: 'negative' });
});

it.each([
  [{ value: 'many' }, 'f', 'INVALID_SETTING', 'value must be a whole number from 1 to 9'],
  [{}, '', 'CONFIG_MISSING', 'No factor is set'],
])('refuses messages when its config node is %j at %j', async (config, reference, code, text) => {
  const flow = await pair().load(config, reference);
  flow.send('n', { payload: 1 });
  await expect
    .poll(() => flow.received('errors'))
    .toMatchObject([{ error: { code, message: expect.stringContaining(text) } }]);
  expect(flow.received('out')).toEqual([]);
});

it('closes a config node after the nodes that use it', async () => {
  const { closed, load } = pair();
  await (await load({})).unload();
  expect(closed).toEqual(['user', 'config']);
});
