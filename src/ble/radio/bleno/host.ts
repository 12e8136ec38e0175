// The process in which bleno runs. bleno is a singleton that cannot be stopped, and throws on malformed packets.
import { createRequire } from 'node:module';
import { messageOf } from '../../../base/errors';
import { connectH4, useH4Socket } from '../hci/h4-socket';
import { isBluezRunning } from '../hci/bluetoothd';
import type { Bleno } from './bleno-api';
import { startController } from './controller';
import { GattServer } from './gatt-server';
import type { BlenoTarget, FromHost, HostSettings, ToHost } from './messages';

function sendToParent(message: FromHost): void {
  if (process.connected) process.send?.(message);
}

function fail(error: unknown): void {
  const message: FromHost = { type: 'failed', reason: messageOf(error).split('\n')[0] ?? '' };
  process.send?.(message, () => process.exit(1));
}

async function loadBleno(target: BlenoTarget): Promise<Bleno> {
  if (target.source === 'socket') {
    const stream = await connectH4(target.address);
    stream.on('close', () => fail('the controller closed the connection'));
    useH4Socket(stream);
  } else {
    process.env.BLENO_HCI_DEVICE_ID = String(target.adapter);
  }
  return createRequire(__filename)('@abandonware/bleno') as Bleno;
}

async function serve(settings: HostSettings): Promise<void> {
  if (settings.target.source === 'hci' && settings.services.length > 0 && isBluezRunning()) {
    sendToParent({ type: 'bluezRunning' });
    return;
  }
  // Left unset, bleno would tell anyone who connects this computer's name.
  process.env.BLENO_DEVICE_NAME = settings.name || 'Peripheral';
  const bleno = await loadBleno(settings.target);
  const server = new GattServer(bleno, settings.services, sendToParent);
  bleno.on('accept', () => sendToParent({ type: 'connected' }));
  bleno.on('disconnect', () => {
    server.linkEnded();
    sendToParent({ type: 'disconnected' });
  });
  const advertiser = await startController(bleno, settings, fail);
  process.on('message', (message: ToHost) => {
    if (message.type === 'answer') server.answer(message.request, message.attCode, message.data);
    else if (message.type === 'notify') server.notify(message.index, message.data);
    else if (message.type === 'drop') bleno.disconnect();
    else if (message.type === 'advert') advertiser.send(message.advert).catch(fail);
  });
  await advertiser.send();
  sendToParent({ type: 'advertising' });
}

// The channel closes however the parent ends. On exit, advertising stops and bleno ends its link.
process.on('disconnect', () => process.exit(0));
process.on('uncaughtException', fail);
process.once('message', (message: ToHost) => {
  if (message.type === 'start') serve(message.settings).catch(fail);
});
