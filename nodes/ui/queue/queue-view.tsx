import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Clock } from '../../../src/base/clock';
import { messageOf } from '../../../src/base/errors';
import type { QueueOverview, QueuePart } from '../../../src/cloud/model/queue-types';
import { durationOf } from '../../../src/cloud/model/snapshot';
import { download } from '../parts/download';
import { Button, Fault } from '../parts/fields';
import { countOf } from '../wording';
import type { QueueSource } from './queue-source';
import { SetAsideList } from './set-aside-list';
import { useQueue } from './use-queue';

interface Props {
  readonly source: QueueSource;
  readonly clock: Clock;
  readonly canChange: boolean;
}

/** What is to be discarded, as the user saw it when asking. */
interface Discard {
  readonly section: string;
  readonly count: number;
  readonly action: 'discard' | 'discard-orphan';
  readonly body: object;
}

const messages = (count: number): string => countOf(count, 'message');

function describeWaiting({ backlog: { count, oldestAt, secondsLeft }, now }: QueueOverview): string {
  if (count === 0) return 'Nothing waits.';
  const age =
    oldestAt === null ? '' : `, the oldest from ${durationOf(Math.max(now - oldestAt, 1) / 1000)} ago`;
  return `${messages(count)}${age}.${secondsLeft === null ? '' : ` About ${durationOf(secondsLeft)} left.`}`;
}

function describeLink({ label, connection, delivered, losses }: QueueOverview): string {
  const lost = losses.refused + losses.dropped;
  const counts = `${delivered.toLocaleString('en')} delivered${lost > 0 ? `, ${lost.toLocaleString('en')} lost` : ''}`;
  return `${connection === 'online' ? 'Connected' : 'Not connected'} to ${label}. Since its start: ${counts}.`;
}

/** An uplink's queue. Its host adds `styles` and an `.edge-devices` parent. */
export function QueueView({ source, clock, canChange }: Props): VNode {
  /** The cursors that led to this page. */
  const [trail, setTrail] = useState<readonly string[]>([]);
  const [round, setRound] = useState(0);
  const [outcome, setOutcome] = useState<{ text: string; isFault?: boolean; isBusy?: boolean }>();
  const [asked, setAsked] = useState<Discard>();
  const { overview, page, fault } = useQueue(source, clock, trail.at(-1), round);
  if (!overview) return fault ? <Fault>{fault.message}</Fault> : <p>One moment.</p>;

  function attempt(work: () => Promise<string>): void {
    setAsked(undefined);
    setOutcome({ text: 'Working…', isBusy: true });
    void work()
      .then(
        (text) => setOutcome({ text }),
        (error: unknown) => setOutcome({ text: messageOf(error), isFault: true }),
      )
      .then(() => {
        setTrail([]);
        setRound((last) => last + 1);
      });
  }
  const change = (action: Parameters<QueueSource['change']>[0], body: object, done: string): void =>
    attempt(async () => `${done} ${messages((await source.change(action, body)).count)}.`);
  const button = (text: string, label: string, onClick: () => void, primary = false): VNode => (
    <Button label={`${text} ${label}`} idle={outcome?.isBusy} primary={primary} onClick={onClick}>
      {text}
    </Button>
  );

  function actions(discard: Discard, others: ComponentChildren): VNode {
    if (asked?.section !== discard.section) {
      return (
        <div class="edge-line">
          {others}
          {canChange && button('Discard', discard.section, () => setAsked(discard))}
        </div>
      );
    }
    return (
      <div class="edge-line edge-callout edge-fault" role="alert">
        <span class="edge-grow">Discard {messages(asked.count)}? That cannot be undone.</span>
        <Button onClick={() => change(asked.action, asked.body, 'Discarded')}>Discard for good</Button>
        <Button onClick={() => setAsked(undefined)}>Keep</Button>
      </div>
    );
  }

  const partActions = (part: QueuePart, section: string, count: number, first?: ComponentChildren): VNode =>
    actions({ section, count, action: 'discard', body: { part, until: overview.until[part] } }, [
      first,
      button('Export', section, () =>
        attempt(async () => `Exported as ${download(await source.export(part), `${part}.jsonl`, clock)}.`),
      ),
    ]);
  const { backlog, setAside, orphans, until } = overview;
  const sendAgain = (): void => change('send-again', { until: until['set-aside'] }, 'Queued');
  const next = page?.next;

  return (
    <div class="edge-queue">
      <p>{describeLink(overview)}</p>
      {overview.fault && <Fault>{overview.fault.message}</Fault>}
      {fault && <Fault>{fault.message}</Fault>}
      <div role="status">
        {outcome && (
          <div class={outcome.isFault ? 'edge-callout edge-fault' : 'edge-callout edge-done'}>
            {outcome.text}
          </div>
        )}
      </div>
      {orphans.map(({ id, count }) => (
        <section key={id}>
          <h3>Left by another uplink</h3>
          <p>
            {messages(count)} of the uplink <code>{id}</code>, which is no longer in the flows.
          </p>
          {actions(
            { section: `the outbox of ${id}`, count, action: 'discard-orphan', body: { id } },
            canChange &&
              button('Adopt', `the outbox of ${id}`, () => change('adopt', { id }, 'Adopted'), true),
          )}
        </section>
      ))}
      <h3>Waiting</h3>
      <p>{describeWaiting(overview)}</p>
      {backlog.count > 0 && partActions('waiting', 'what waits', backlog.count)}
      <h3>Set aside</h3>
      <p>
        {setAside > 0
          ? `${messages(setAside)} could not be sent. Mend the cause, then send again.`
          : 'Nothing was set aside.'}
      </p>
      {setAside > 0 &&
        partActions(
          'set-aside',
          'what was set aside',
          setAside,
          canChange && button('Send again', 'what was set aside', sendAgain, true),
        )}
      {page && <SetAsideList messages={page.messages} />}
      {(next || trail.length > 0) && (
        <div class="edge-buttons">
          <Button idle={trail.length === 0} onClick={() => setTrail(trail.slice(0, -1))}>
            Older
          </Button>
          <Button idle={!next || next === trail.at(-1)} onClick={() => next && setTrail([...trail, next])}>
            Newer
          </Button>
        </div>
      )}
    </div>
  );
}
