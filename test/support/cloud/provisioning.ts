// A stand-in for the Device Provisioning Service on loopback, with one enrolment.
import { serveMqtt, tokenFault } from './azure-service';

export const ID_SCOPE = '0ne00000000';

/** Assigns `hub`, whose key is the enrolment's. Each registration is pending at first. */
export async function startProvisioning(hub: { pem: object; key: string; host: string }, webSockets = false) {
  const enrolment = {
    /** The outcome, which a test may change. */
    state: { status: 'assigned', assignedHub: hub.host, deviceId: 'assigned-id' } as any,
    /** How many of the next requests are throttled. */
    throttled: 0,
    registrations: 0,
  };
  const service = await serveMqtt(hub.pem, webSockets, (peer, { cmd, messageId, topic, payload }) => {
    const { clientId, username, password } = peer.login;
    const resource = `${ID_SCOPE}/registrations/${clientId}`;
    const isSignedIn =
      username.startsWith(`${resource}/api-version=2019-03-31`) &&
      (password === undefined
        ? peer.hasCertificate && clientId === 'gateway'
        : password.includes('&skn=registration') && !tokenFault(password, resource, hub.key, Date.now()));
    if (cmd === 'connect') return peer.write({ cmd: 'connack', returnCode: isSignedIn ? 0 : 5 });
    if (!isSignedIn) return peer.hangUp();
    if (cmd === 'subscribe') return peer.write({ cmd: 'suback', messageId, granted: [1] });
    if (cmd === 'unsubscribe') return peer.write({ cmd: 'unsuback', messageId });

    peer.write({ cmd: 'puback', messageId });
    const [, path, requestId, rest] = /^\$dps\/registrations\/(.*)\/\?\$rid=([^&]+)(.*)$/.exec(topic) ?? [];
    const answer = (status: number, body: object) =>
      peer.publish(
        `$dps/registrations/res/${status}/?$rid=${requestId}${status === 200 ? '' : '&retry-after=0'}`,
        body,
      );
    const operationId = '4.a1.b2';
    if (enrolment.throttled > 0) {
      enrolment.throttled -= 1;
      answer(429, { errorCode: 429001 });
    } else if (path === 'PUT/iotdps-register' && JSON.parse(payload).registrationId === clientId) {
      enrolment.registrations += 1;
      answer(202, { operationId, status: 'assigning' });
    } else if (path === 'GET/iotdps-get-operationstatus' && rest === `&operationId=${operationId}`)
      answer(200, { operationId, status: enrolment.state.status, registrationState: enrolment.state });
    else peer.hangUp();
  });
  return { ...service, enrolment };
}
