import { EdgeError } from '../../base/errors';
import { singleLine } from '../../base/text';
import type { ImportFault } from '../model/api-types';

export const MAX_IMPORT_BYTES = 8 * 1024 * 1024;
export const MAX_IMPORT_DEVICES = 20_000;
const FAULTS_LISTED = 100;
const FAULTS_TOLD = 5;

export class ImportError extends EdgeError {
  readonly faults: readonly ImportFault[];

  constructor(faults: readonly ImportFault[]) {
    const told = faults
      .slice(0, FAULTS_TOLD)
      .map(({ line, message }) => (line === null ? message : `Line ${line}: ${message}`));
    if (faults.length > FAULTS_TOLD) told.push(`There are ${faults.length} faults in all.`);
    super('INVALID_IMPORT', singleLine(`Nothing was imported. ${told.join(' ')}`));
    this.faults = faults.slice(0, FAULTS_LISTED);
  }
}

/** For a fault that leaves nothing more to read. */
export function unreadable(message: string, line: number | null = null): ImportError {
  return new ImportError([{ line, message }]);
}

export function tooLong(): EdgeError {
  return new EdgeError('TOO_LARGE', `A list may have up to ${MAX_IMPORT_DEVICES} devices. Split the file.`);
}
