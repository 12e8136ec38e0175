/** `GET me`: who is calling. */
export interface PageUser {
  /** `null` without a login. */
  readonly name: string | null;
  readonly canWrite: boolean;
}
