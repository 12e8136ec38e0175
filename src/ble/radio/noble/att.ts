// The Attribute Protocol: Bluetooth Core Specification, volume 3, part F, 3.4.

export const ATT = {
  error: 0x01,
  exchangeMtu: 0x02,
  findInformation: 0x04,
  findByTypeValue: 0x06,
  readByType: 0x08,
  read: 0x0a,
  readBlob: 0x0c,
  readByGroupType: 0x10,
  write: 0x12,
  prepareWrite: 0x16,
  executeWrite: 0x18,
  notification: 0x1b,
  indication: 0x1d,
  confirmation: 0x1e,
  writeCommand: 0x52,
} as const;

export const ATT_ERROR = {
  requestNotSupported: 0x06,
  invalidOffset: 0x07,
  attributeNotFound: 0x0a,
  attributeNotLong: 0x0b,
} as const;

export const LEAST_MTU = 23;
export const OUR_MTU = 256;

const COMMAND_BIT = 0x40;
const SEARCHES: readonly number[] = [
  ATT.findInformation,
  ATT.findByTypeValue,
  ATT.readByType,
  ATT.readByGroupType,
];

/** The device answered a request with an error. */
export class Refusal extends Error {
  constructor(readonly attCode: number) {
    super(`ATT error ${attCode}`);
  }
}

export function refusedWith(error: unknown, ...attCodes: number[]): boolean {
  return error instanceof Refusal && attCodes.includes(error.attCode);
}

/** An opcode, 16-bit fields, and then any value. */
export function pduOf(
  opcode: number,
  fields: readonly number[],
  value: Uint8Array = Buffer.alloc(0),
): Buffer {
  return Buffer.from([opcode, ...fields.flatMap((field) => [field & 0xff, field >> 8]), ...value]);
}

/** The MTU that follows from a device's exchange request or response. */
export function agreedMtu(pdu: Buffer): number {
  return pdu.length < 3 ? LEAST_MTU : Math.max(LEAST_MTU, Math.min(pdu.readUInt16LE(1), OUR_MTU));
}

/** What a server without attributes says to a PDU, if that is a request: unanswered, the device would hang up. */
export function answerTo(pdu: Buffer): Buffer | undefined {
  const [opcode = 0, low = 0, high = 0] = pdu;
  if (opcode % 2 === 1 || opcode & COMMAND_BIT || opcode === ATT.confirmation) return undefined;
  if (opcode === ATT.exchangeMtu) return pduOf(opcode + 1, [OUR_MTU]);
  return SEARCHES.includes(opcode)
    ? Buffer.of(ATT.error, opcode, low, high, ATT_ERROR.attributeNotFound)
    : Buffer.of(ATT.error, opcode, 0, 0, ATT_ERROR.requestNotSupported);
}
