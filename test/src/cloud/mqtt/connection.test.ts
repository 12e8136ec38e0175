import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { Link } from '../../../../src/cloud/mqtt/link';
import { mqttDialect } from '../../../../src/cloud/mqtt/mqtt-dialect';
import { startAedes } from '../../../support/cloud/aedes';

async function connect(url) {
  const dialect = mqttDialect({ url, clientId: 'test', protocolVersion: 4, maxMessageKb: 1024 });
  const link = new Link({ dialect, clock: systemClock, ackDeadlineMs: 60_000 });
  onTestFinished(() => link.close());
  await expect.poll(() => link.state.kind).toBe('online');
  return link.online!;
}

const retained = (topic) => ({ topic, body: Buffer.from('x'), options: { qos: 1 as const, retain: true } });

it('receives what the broker has retained', async () => {
  const connection = await connect((await startAedes()).url);
  await Promise.all(Array.from({ length: 300 }, (_, n) => connection.deliver(retained(`site/${n}`))));
  const topics = new Set();
  connection.received.listen(({ topic, retain }) => retain && topics.add(topic));
  await connection.subscribe('site/+', 1);
  await expect.poll(() => topics.size).toBe(300);
});

it('names a refused subscription, and stays open', async () => {
  const connection = await connect((await startAedes({ barred: 'secret/#' })).url);
  await expect(connection.subscribe('secret/#', 1)).rejects.toMatchObject({ code: 'SUBSCRIPTION_REFUSED' });
  await connection.subscribe('open/#', 1);
  expect(connection.isOwed).toBe(false);
});

it('fails what waits when it ends, and what comes later', async () => {
  const broker = await startAedes();
  const connection = await connect(broker.url);
  broker.silence(true);
  const waiting = connection.deliver(retained('a'));
  broker.cut();
  await expect(waiting).rejects.toMatchObject({ code: 'BROKER_CLOSED' });
  await expect(connection.subscribe('a', 0)).rejects.toMatchObject({ code: 'BROKER_CLOSED' });
});
