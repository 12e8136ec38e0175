// A Node-RED node file that watches from inside. It uses hooks, not nodes, so that no deploy interrupts it.
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { setFlagsFromString } = require('node:v8');
const { runInNewContext } = require('node:vm');

const CLOUD_OUT = 'out';
const TICK_MS = 10;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** A histogram holds the time between two ticks, of which only the excess is delay. */
function delays(histogram) {
  const excess = (nanoseconds) => Math.max(0, nanoseconds / 1e6 - TICK_MS);
  return { p99: excess(histogram.percentile(99)), max: excess(histogram.max) };
}

module.exports = (RED) => {
  let offered = 0;
  /** The numbers of the messages that the cloud node has not accepted, with how far each came. */
  const unaccepted = new Map();
  RED.hooks.add('preDeliver', ({ destination, msg }) => {
    if (destination.id !== CLOUD_OUT) return;
    msg.payload = { serial: ++offered, ...msg.payload };
    unaccepted.set(offered, 'not received');
  });
  RED.hooks.add('onReceive', ({ destination, msg }) => {
    if (destination.id === CLOUD_OUT) unaccepted.set(msg.payload.serial, 'not answered');
  });
  RED.hooks.add('onComplete', ({ node, msg, error }) => {
    if (node.id !== CLOUD_OUT) return;
    if (error) unaccepted.set(msg.payload.serial, error.code);
    else unaccepted.delete(msg.payload.serial);
  });

  const histograms = [0, 1].map(() => monitorEventLoopDelay({ resolution: TICK_MS }));
  const [whole, lately] = histograms;
  RED.httpAdmin.get('/soak/messages', (_request, response) =>
    response.json({ offered, unaccepted: [...unaccepted] }),
  );
  RED.httpAdmin.post('/soak/sample', (_request, response) => {
    const sample = { whole: delays(whole), lately: delays(lately) };
    // The collection shows what is really held. Its pause is the probe's doing, and is not counted.
    for (const histogram of histograms) histogram.disable();
    collectGarbage();
    // The buffers that one collection finds dead are freed in the background, at the latest by the next.
    collectGarbage();
    const { heapUsed, external } = process.memoryUsage();
    lately.reset();
    for (const histogram of histograms) histogram.enable();
    response.json({ ...sample, heldBytes: heapUsed + external });
  });
};
