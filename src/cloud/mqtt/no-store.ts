import type { IStore, Store } from 'mqtt';

/**
 * Takes the place of the store from which MQTT.js would resend, which a connection that is never opened again does
 * not need. Draining a backlog through the real one makes the heap grow by over 100 MB between collections.
 */
export function noStore(empty: Store): IStore {
  const skip = (_packet: unknown, done: () => void): IStore => {
    done();
    return store;
  };
  const store: IStore = {
    put: skip,
    del: skip,
    get: (packet, done) => empty.get(packet, done),
    createStream: () => empty.createStream(),
    close: (done) => empty.close(done),
  };
  return store;
}
