import { Fragment, type VNode } from 'preact';
import { singleLine } from '../../../src/base/text';
import type { QueuedMessage } from '../../../src/cloud/model/queue-types';

function Item({ message }: { readonly message: QueuedMessage }): VNode {
  const { topic, time, bytes, encoding, body } = message;
  const when = new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
  return (
    <li>
      <b>{singleLine(topic).slice(0, 200)}</b>
      <small>
        {when}, {bytes.toLocaleString('en')} bytes
      </small>
      {encoding === 'utf8' && <code>{singleLine(body)}</code>}
    </li>
  );
}

/** A reason stands once above the messages in a row that share it. */
export function SetAsideList({ messages }: { readonly messages: readonly QueuedMessage[] }): VNode {
  return (
    <ul class="edge-items">
      {messages.map((message, index) => {
        const reason = message.setAside?.reason ?? '';
        return (
          <Fragment key={`${message.id} ${index}`}>
            {reason !== messages[index - 1]?.setAside?.reason && (
              <li>
                <div class="edge-callout edge-problem">{singleLine(reason)}</div>
              </li>
            )}
            <Item message={message} />
          </Fragment>
        );
      })}
    </ul>
  );
}
