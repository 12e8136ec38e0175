// What has arrived behind the broker, held against what the gateway was given.

/** From the probe: the messages are numbered from 1 to `offered`. */
export interface Offers {
  offered: number;
  unaccepted: [serial: number, why: string][];
}

export class DeliveryCount {
  readonly serials = new Set<number>();
  /** The time of each device's newest reading. */
  readonly newest = new Map<string, number>();
  highest = 0;
  duplicates = 0;

  add({ serial, deviceId, timestamp }: { serial: number; deviceId: string; timestamp: string }) {
    if (this.serials.has(serial)) this.duplicates++;
    this.serials.add(serial);
    this.highest = Math.max(serial, this.highest);
    this.newest.set(deviceId, Math.max(Date.parse(timestamp), this.newest.get(deviceId) ?? 0));
  }

  /** The devices from which nothing measured after `time` has arrived. */
  silentSince(time: number, devices: string[]) {
    return devices.filter((id) => (this.newest.get(id) ?? 0) <= time);
  }

  balance({ offered, unaccepted }: Offers) {
    const excused = new Map(unaccepted);
    const missing: number[] = [];
    for (let serial = 1; serial <= offered; serial++) {
      if (!this.serials.has(serial) && !excused.has(serial)) missing.push(serial);
    }
    return { accepted: offered - excused.size, missing };
  }
}
