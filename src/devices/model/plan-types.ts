// What a protocol tells a plan editor and an import. Types only, so that browser code can import them.
import type { InstructionType, Plan } from './device';

export interface Choice {
  readonly name: string;
  readonly label: string;
}

/** One of a profile's `options`. Left out or blank, it has its `default`. */
export type OptionField = Choice &
  (
    | {
        readonly kind: 'integer';
        readonly default: number;
        readonly min: number;
        readonly max: number;
        readonly unit: string;
      }
    | { readonly kind: 'text' | 'uuid'; readonly default: string }
    | { readonly kind: 'choice'; readonly default: string; readonly choices: readonly Choice[] }
    /** A list of one or more. */
    | { readonly kind: 'choices'; readonly default: readonly string[]; readonly choices: readonly Choice[] }
  );

export interface ProfileChoice extends Choice {
  readonly description: string;
  /** The models that get it on approval, and the first of them. */
  readonly models: readonly string[];
  readonly model: string | null;
  readonly commands: readonly Choice[];
  readonly options: readonly OptionField[];
}

export interface InstructionChoice extends Choice {
  readonly name: InstructionType;
  /** The characteristic must have one of these properties. */
  readonly needs: readonly string[];
}

export interface DecodeChoice extends Choice {
  /** It gives a number, so it takes a `scale`. */
  readonly scalable: boolean;
}

/** What a plan can be made of. */
export interface PlanChoices {
  readonly profiles: readonly ProfileChoice[];
  readonly instructionTypes: readonly InstructionChoice[];
  readonly decodeTypes: readonly DecodeChoice[];
  readonly frameFormats: readonly Choice[];
}

/** A device from another product's file, with its id and plan checked and in their stored spelling. */
export interface ImportedDevice {
  readonly id: string;
  readonly status: 'approved';
  readonly alias?: string;
  readonly plan: Plan;
}
