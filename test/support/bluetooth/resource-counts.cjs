// A Node-RED node file that answers `GET resource-counts` with what the process holds.
const { createHook } = require('node:async_hooks');
const { readdirSync } = require('node:fs');

// Unlike process.getActiveResourcesInfo, this also sees timers that do not keep the process alive.
const timers = new Set();
createHook({
  init: (id, type) => void (type === 'Timeout' && new Error().stack.includes('/dist/') && timers.add(id)),
  destroy: (id) => void timers.delete(id),
}).enable();

const listenersOf = (emitter) =>
  emitter.eventNames().reduce((sum, name) => sum + emitter.listenerCount(name), 0);

/** The listeners of the pack's signals, on an object and on its parts. */
function signalListeners(object, seen = new Set()) {
  if (typeof object !== 'object' || object === null || seen.has(object)) return 0;
  seen.add(object);
  if (typeof object.listenerCount === 'number') return object.listenerCount;
  if (typeof object.listenerCount === 'function' || Buffer.isBuffer(object)) return 0;
  return Object.values(object).reduce((sum, part) => sum + signalListeners(part, seen), 0);
}

module.exports = (RED) => {
  RED.nodes.registerType('resource-counts', function () {});
  RED.httpAdmin.get('/resource-counts', (request, response) => {
    const services = request.query.of.split(',').map((id) => RED.nodes.getNode(id).edgeOffer.outcome.service);
    response.json({
      descriptors: readdirSync('/proc/self/fd').length,
      timers: timers.size,
      processListeners: listenersOf(process),
      runtimeListeners: listenersOf(RED.events),
      serviceListeners: signalListeners(services),
      routes: RED.httpAdmin._router.stack.length,
    });
  });
};
