import { systemClock as clock } from '../../../src/base/clock';
import { BluezRadio } from '../../../src/ble/radio/bluez/bluez-radio';
import { radioContract } from '../../src/ble/radio/contract';
import { openBluez } from '../../support/bluez/fake-bluetoothd';

radioContract(async (devices) => {
  const { bus, bluez, close } = await openBluez();
  for (const device of devices) bluez.addDevice(device);
  const deadlines = { connectMs: 3000, operationMs: 3000 };
  const options = { busAddress: bus.address, adapter: 0, maxLinks: 2, clock, deadlines, warn() {} };
  return { radio: new BluezRadio(options), close };
});
