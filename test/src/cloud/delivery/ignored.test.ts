import { expect, it } from 'vitest';
import { puback, startScriptedBroker } from '../../../support/cloud/scripted-broker';
import { backlogOf, outgoing, startUplink } from '../../../support/cloud/uplink';

it('sets aside a message that is never answered, with more behind it than the window holds', async () => {
  const broker = await startScriptedBroker((p) => (p.topic === 'bad' ? undefined : puback(p)));
  const folder = await backlogOf([
    outgoing('x', { topic: 'bad' }),
    ...Array.from({ length: 1000 }, (_, n) => outgoing(String(n))),
  ]);
  const { uplink } = startUplink(broker.url, { protocolVersion: 5, folder });
  await expect.poll(() => [uplink.backlog, uplink.setAside.count], { timeout: 40000 }).toEqual([0, 1]);
}, 60000);
