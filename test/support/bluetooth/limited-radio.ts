// The simulated radio as a source with other capabilities would present it, such as BlueZ or an ESPHome proxy.
import type { AdvertReport, Link, RadioCapabilities } from '../../../src/ble/radio/radio';
import { HCI_CAPABILITIES } from '../../../src/ble/radio/radio';
import { SimulatedRadio } from '../../../src/ble/radio/simulated/simulated-radio';

const FLAGS = 0x01;

/** The sections without the flags and in another order, as when they are rebuilt from fields. */
function rebuilt(data: Buffer) {
  const sections: Buffer[] = [];
  for (let at = 0; data[at]; at += data[at] + 1) sections.unshift(data.subarray(at, at + data[at] + 1));
  return Buffer.concat(sections.filter((section) => section[1] !== FLAGS));
}

export function limitedRadio(differences: Partial<RadioCapabilities>) {
  const can = { ...HCI_CAPABILITIES, ...differences };

  function limit(reports: readonly AdvertReport[]) {
    const joined = { ...reports[0], data: Buffer.concat(reports.map(({ data }) => data)) };
    return (can.separateScanResponse ? reports : [joined]).map((report) => ({
      ...report,
      connectable: can.connectableFlag ? report.connectable : null,
      data: can.rawAdverts ? report.data : rebuilt(report.data),
    }));
  }

  return class LimitedRadio extends SimulatedRadio {
    override readonly capabilities = can;
    /** The addresses that were paired with. */
    readonly paired: string[] = [];

    override scan(listener, options) {
      return super.scan((reports) => listener(limit(reports)), options);
    }

    override async connect(peer, signal, pairing?) {
      const link: Link = await super.connect(peer, signal);
      if (!can.linkRssi) link.rssi = undefined;
      if (can.pairing && (pairing?.now || pairing?.passkey !== undefined)) this.paired.push(peer.address);
      return link;
    }
  };
}
