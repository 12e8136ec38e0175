import type { Stop } from '../../src/base/clock';
import { EdgeError } from '../../src/base/errors';
import type {
  ApiError,
  DeviceEditBody,
  DevicePage,
  DeviceView,
  LiveBatch,
} from '../../src/devices/api-types';

/** Where a device list gets its devices. Failures are `EdgeError`s whose text is fit to show. */
export interface DeviceSource {
  list(cursor: string | null): Promise<DevicePage>;
  changes(since: string): Promise<LiveBatch>;
  /** Answers once it is stored, with the device as it then is. */
  edit(id: string, edit: DeviceEditBody): Promise<DeviceView>;
  /** Calls back when there may be changes to fetch. A nudge may get lost. */
  onNudge(listener: () => void): Stop;
}

export interface Answer {
  /** 0 if none came in time. */
  readonly status: number;
  /** Parsed, if it was JSON. */
  readonly body: unknown;
}

/** Sends a request to a path under Node-RED's admin root as the user who is logged in. Never rejects. */
export type Send = (method: string, path: string, body?: object) => Promise<Answer>;

const PAGE_SIZE = 1000;

export function restSource(approvalsId: string, send: Send, onNudge: DeviceSource['onNudge']): DeviceSource {
  async function call<T>(method: string, path: string, body?: object): Promise<T> {
    const answer = await send(method, `edge/${encodeURIComponent(approvalsId)}/${path}`, body);
    if (answer.status >= 200 && answer.status < 300 && answer.body) return answer.body as T;
    throw faultOf(answer);
  }
  return {
    list: (cursor) =>
      call('GET', `devices?limit=${PAGE_SIZE}${cursor ? `&cursor=${encodeURIComponent(cursor)}` : ''}`),
    changes: (since) => call('GET', `changes?since=${encodeURIComponent(since)}`),
    edit(id, edit) {
      // A browser resolves these two ids as path segments, however they are escaped.
      if (id === '.' || id === '..') return call('POST', 'devices', { id, ...edit });
      return call('PUT', `devices/${encodeURIComponent(id)}`, edit);
    },
    onNudge,
  };
}

function faultOf({ status, body }: Answer): EdgeError {
  const fault = (body as Partial<ApiError> | null | undefined)?.error;
  if (typeof fault?.message === 'string') return new EdgeError(fault.code, fault.message);
  if (status === 401 || status === 403) {
    return new EdgeError('NOT_ALLOWED', 'Your login has expired or does not allow this. Log in again.');
  }
  const cause =
    status === 0 ? 'The gateway does not answer' : `The gateway gave no usable answer (${status})`;
  return new EdgeError('CONNECTION_LOST', `${cause}. Check that Node-RED is running and the network is up.`);
}
