/** One row in a dialog's try-it box. */
export interface TrialLine {
  readonly label: string;
  /** Shown as it is, with its line breaks. */
  readonly text: string;
  readonly failed?: boolean;
}
