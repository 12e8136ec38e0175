import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../src/base/errors';
import { Button, Fault, Form, TextField } from '../parts/fields';
import type { LoginScheme, Session } from './session';

interface Props {
  readonly session: Session;
  /** Why the last login no longer serves. */
  readonly reason: string | undefined;
  readonly onDone: () => void;
}

export function Login({ session, reason, onDone }: Props): VNode {
  const [scheme, setScheme] = useState<LoginScheme>();
  const [username, setUsername] = useState('');
  const [password, setPassword] = useState('');
  const [fault, setFault] = useState(reason);
  const fail = (error: unknown): void => setFault(messageOf(error));
  useEffect(() => void session.scheme().then(setScheme, fail), [session]);

  return (
    <div class="edge-login">
      <h2>Log in</h2>
      <p>Use your Node-RED account.</p>
      {fault && <Fault>{fault}</Fault>}
      {scheme?.type === 'credentials' && (
        <Form onSubmit={() => session.logIn(username, password).then(onDone, fail)}>
          <TextField required label="User name" login="username" value={username} onChange={setUsername} />
          <TextField
            required
            label="Password"
            login="current-password"
            value={password}
            onChange={setPassword}
          />
          <Button primary>Log in</Button>
        </Form>
      )}
      {scheme && scheme.type !== 'credentials' && (
        // Single sign-on ends in the editor, whose token this page then finds.
        <p>
          <a href={session.root} target="_blank">
            Log in to the editor
          </a>
          , and then come back to this tab.
        </p>
      )}
    </div>
  );
}
