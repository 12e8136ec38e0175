import type { Request } from 'express';
import type { Clock } from '../../../src/base/clock';
import { EdgeError } from '../../../src/base/errors';
import { withDeadline } from '../../../src/base/waiting';
import { guardJson, guardLength, tooLarge, typeOf } from '../../shared/guards';

const DEADLINE_MS = 60_000;

function collect(request: Request, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    request.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (length <= maxBytes) chunks.push(chunk);
      else reject(tooLarge(maxBytes));
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(unfinished()));
  });
}

function unfinished(): EdgeError {
  return new EdgeError('UPLOAD_UNFINISHED', 'The file did not arrive whole within a minute. Send it again.');
}

/** The bytes of a file, or what Node-RED has parsed if it was sent as JSON. No form can send these types. */
export async function receiveFile(request: Request, maxBytes: number, clock: Clock): Promise<unknown> {
  const type = typeOf(request);
  if (type === 'application/json') {
    guardJson(request, maxBytes);
    return request.body;
  }
  guardLength(request, maxBytes);
  if (type !== 'application/octet-stream' && type !== 'text/csv')
    throw new EdgeError(
      'FILE_REQUIRED',
      "Send the file's bytes with the header Content-Type: application/octet-stream.",
    );
  // An application that embeds Node-RED may have read the body already.
  if (request.readableEnded)
    return typeof request.body === 'string' ? Buffer.from(request.body) : request.body;
  return withDeadline(clock, DEADLINE_MS, collect(request, maxBytes), unfinished);
}
