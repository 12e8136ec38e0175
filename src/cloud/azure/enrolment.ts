import { createHmac, X509Certificate } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { z } from 'zod';
import type { Clock } from '../../base/clock';
import { invalidSetting } from '../../base/errors';
import { parseJson } from '../model/json';
import { explainFault } from '../mqtt/faults';
import { decodeKey, HOST, type HubIdentity } from './connection-string';
import { azureAddress, type Transport } from './endpoint';
import { assignmentSchema, provisioningFailed, register, type Assignment } from './provisioning';
import { provisioningToken, tokenExpiry } from './sas-token';

const GLOBAL_HOST = 'global.azure-devices-provisioning.net';
// Each registration is billed, and a hub that refuses may do so for days.
const ASK_AGAIN_MS = 15 * 60_000;

export interface EnrolmentSettings {
  readonly method: 'key' | 'group' | 'x509';
  readonly idScope?: string;
  readonly registrationId?: string;
  readonly key?: string;
  readonly host?: string;
  /** Stands in for a missing `registrationId`, unless a certificate gives one. */
  readonly gatewayId: string;
  /** Where the assignment is remembered. */
  readonly file: string;
}

function commonName({ tls }: Transport): string | undefined {
  try {
    return /^CN=(.*)$/m.exec(new X509Certificate(tls?.cert as string | Buffer).subject)?.[1];
  } catch {
    return undefined;
  }
}

function deviceKey({ method, key: given }: EnrolmentSettings, registrationId: string): Buffer | undefined {
  if (method === 'x509') return undefined;
  const key = decodeKey(given?.trim() ?? '');
  if (!key)
    throw invalidSetting(
      'enrolmentKey',
      "must be the enrolment's whole primary key, or a ${VARIABLE} that is set",
    );
  return method === 'group' ? createHmac('sha256', key).update(registrationId).digest() : key;
}

/** Learns from the Device Provisioning Service which hub to use, and asks again only when that hub fails. */
export class Enrolment {
  readonly label: string;
  readonly key: Buffer | undefined;
  private readonly registrationId: string;
  private readonly resource: string;
  private readonly host: string;
  private assignment: Assignment | undefined;
  private isStale = false;
  private askedAt = -Infinity;

  constructor(
    private readonly settings: EnrolmentSettings,
    private readonly transport: Transport,
    private readonly clock: Clock,
  ) {
    const idScope = settings.idScope?.trim() ?? '';
    const usualId = settings.method === 'x509' ? commonName(transport) : settings.gatewayId;
    this.registrationId = settings.registrationId?.trim() ?? usualId ?? '';
    this.host = settings.host?.trim() ?? GLOBAL_HOST;
    if (!/^[a-z0-9]{1,64}$/i.test(idScope)) throw invalidSetting('idScope', 'must look like 0ne00000A0A');
    if (!/^[\w.:-]{0,127}[a-z0-9-]$/i.test(this.registrationId))
      throw invalidSetting(
        'registrationId',
        'must be up to 128 letters, digits and - . _ : and not end in . _ :',
      );
    if (!HOST.test(this.host)) throw invalidSetting('provisioningHost', 'must be a host name');
    this.resource = `${idScope}/registrations/${this.registrationId}`;
    this.key = deviceKey(settings, this.registrationId);
    this.label = azureAddress(this.host, transport).label;
  }

  /** The hub may have been replaced, or the device moved to another. */
  markStale(): void {
    this.isStale = true;
  }

  async identity(signal: AbortSignal): Promise<HubIdentity> {
    this.assignment ??= await this.recall();
    const old = this.assignment;
    if (!old) this.assignment = await this.enrol(signal);
    else if (this.isStale && this.clock.elapsed() - this.askedAt > ASK_AGAIN_MS)
      this.assignment = await this.enrol(signal).catch(() => old);
    const { assignedHub, deviceId } = this.assignment as Assignment;
    return { hub: assignedHub, endpoint: assignedHub, deviceId, key: this.key };
  }

  private async enrol(signal: AbortSignal): Promise<Assignment> {
    const { label, registrationId, resource, key, clock } = this;
    const login = {
      ...azureAddress(this.host, this.transport).options,
      clientId: registrationId,
      username: `${resource}/api-version=2019-03-31`,
      password: key && provisioningToken(resource, key, tokenExpiry(clock)),
    };
    this.isStale = false;
    try {
      const assignment = await register({ label, login, registrationId, clock }, signal);
      this.askedAt = clock.elapsed();
      await this.remember(assignment);
      return assignment;
    } catch (thrown) {
      const error = explainFault(thrown, label);
      const fault =
        error.code === 'BROKER_CREDENTIALS'
          ? provisioningFailed('refused the login', 'PROVISIONING_REFUSED')
          : error;
      if (fault.code.startsWith('PROVISIONING_')) this.askedAt = clock.elapsed();
      throw fault;
    }
  }

  private get owner(): string {
    return `${this.host}/${this.resource}`;
  }

  // The file only saves a registration, so one that cannot be read or written is no fault.
  private async recall(): Promise<Assignment | undefined> {
    const saved = await readFile(this.settings.file).then(parseJson, () => undefined);
    return assignmentSchema.extend({ owner: z.literal(this.owner) }).safeParse(saved).data;
  }

  private async remember(assignment: Assignment): Promise<void> {
    const { file } = this.settings;
    await mkdir(dirname(file), { recursive: true })
      .then(() => writeFile(file, JSON.stringify({ owner: this.owner, ...assignment })))
      .catch(() => undefined);
  }
}
