/** A failure that a user can act on. The message names the cause and the cure, and never holds a secret. */
export class EdgeError extends Error {
  /**
   * @param code Stable, in upper snake case: flows match on it.
   * @param status A few words that fit under a node.
   */
  constructor(
    readonly code: string,
    message: string,
    readonly status: string = code.toLowerCase().replaceAll('_', ' '),
  ) {
    super(message);
  }
}

/** `faults` says in full what is wrong, and `name` is the setting that the status names. */
export function faultySettings(faults: string, name: string): EdgeError {
  const text = `Invalid setting: ${faults}. Open the node, correct it and deploy.`;
  return new EdgeError('INVALID_SETTING', text, `invalid ${name}`);
}

/** `complaint` follows the setting's name, as in "must be a number". */
export function invalidSetting(name: string, complaint: string): EdgeError {
  return faultySettings(`${name} ${complaint}`, name);
}

/** What a zod check found, each fault after the name of its field. */
export function describeIssues(error: {
  issues: readonly { path: PropertyKey[]; message: string }[];
}): string {
  return error.issues.map(({ path, message }) => `${path.join('.')} ${message}`.trim()).join('; ');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or library error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : undefined;
}

export function toEdgeError(error: unknown): EdgeError {
  if (error instanceof EdgeError) return error;
  const unexpected = new EdgeError(
    'UNEXPECTED',
    `Unexpected failure: ${messageOf(error)}. Deploy again, and report it if it returns.`,
    'unexpected failure',
  );
  if (error instanceof Error) unexpected.stack = error.stack;
  return unexpected;
}
