import { parsePlan } from '../../../../../src/ble/gatt/plans/plan';
import { compile } from '../../../../../src/ble/gatt/plans/program';
import { hex } from '../../../../support/hex';

/** A profile's steps, driven by hand. */
export function program(profile: string | null, options = {}, instructions: object[] = []) {
  const compiled = compile(parsePlan({ profile, options, instructions }));
  const steps: any[] = [...compiled.steps];
  const reading = (uuid: string) =>
    steps.find((step) => step.uuid.includes(uuid) && step.type.startsWith('read'));
  return {
    steps,
    read: (uuid: string, bytes: string) => reading(uuid).decode(hex(bytes)),
    listen: (uuid = ''): ((packet: Buffer) => any[]) => reading(uuid).decoder(),
    send: (payload: unknown, size = 20) => compiled.send!(payload, size).writes,
  };
}

/** `{ '180f': { '2a19': 'read notify' } }` as a device's services. */
export const servicesOf = (table: Record<string, Record<string, string>>) =>
  Object.entries(table).map(([uuid, characteristics]) => ({
    uuid,
    characteristics: Object.entries(characteristics).map(([uuid, list]) => ({
      uuid,
      properties: list.split(' '),
    })),
  }));
