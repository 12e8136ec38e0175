export type Cause =
  | 'nobleMissing'
  | 'nobleNotBuilt'
  | 'notLinux'
  | 'noBluetooth'
  | 'adapterMissing'
  | 'adapterDown'
  | 'adapterBlocked'
  | 'adapterUnsupported'
  | 'notPermitted'
  | 'unreachable'
  | 'refused'
  | 'unresponsive'
  | 'crashed';

/** A reason why the controller cannot be used. The parent puts it into words. */
export class Fault extends Error {
  constructor(
    readonly reason: Cause,
    detail = '',
  ) {
    super(detail);
  }
}
