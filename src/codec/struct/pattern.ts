// Regular expressions matched in linear time. RegExp backtracks, so that `(a+)+$` could stall the event loop for
// hours; here every alternative advances at once, and RegExp only ever sees one character.

const MAX_STATES = 2000;
const MAX_NESTING = 32;

// An escape, a class, a group's opening, a quantifier, or any one character.
const TOKEN =
  /\\(?:[pPu]\{[^}]*\}|u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|u\w{4}|x\w\w|c\w|.)|\[(?:\\.|[^\]\\])*\]|\((?:\?<?[=!]|\?<[^>]*>|\?[^:]*:)?|(?:[*+?]|\{[\d,]+\})\??|./gsu;

interface State {
  /** Takes one character. */
  readonly accepts?: RegExp;
  /** Holds between two characters, of which either may be empty. */
  readonly holds?: (before: string, after: string) => boolean;
  readonly next: State[];
  seen: number;
}

/** Makes the states of a part of the pattern, given what follows it. */
type Part = (next: State) => State;

const isWord = (character: string): boolean => /\w/.test(character);
const ASSERTIONS = new Map<string, State['holds']>([
  ['^', (before) => before === ''],
  ['$', (_before, after) => after === ''],
  ['\\b', (before, after) => isWord(before) !== isWord(after)],
  ['\\B', (before, after) => isWord(before) === isWord(after)],
]);

function repeatsOf(token: string): [number, number] | undefined {
  if (token.startsWith('*')) return [0, Infinity];
  if (token.startsWith('+')) return [1, Infinity];
  if (token.startsWith('?')) return [0, 1];
  const [, least, most = least] = /^\{(\d+)(?:,(\d*))?\}/.exec(token) ?? [];
  return least === undefined ? undefined : [Number(least), most === '' ? Infinity : Number(most)];
}

export class Pattern {
  private readonly tokens: string[];
  private readonly goal: State = { next: [], seen: 0 };
  private readonly start: State;
  private states = 0;
  private round = 0;

  /** Throws for a pattern that is malformed, too large, or in need of backtracking. */
  constructor(readonly source: string) {
    new RegExp(source, 'u');
    this.tokens = (source.match(TOKEN) ?? []).reverse();
    this.start = this.alternatives(0)(this.goal);
  }

  /** As RegExp's, with the flag `u`. `spend` is told of the work as it is done, and may throw. */
  test(text: string, spend: (steps: number) => void): boolean {
    let before = '';
    let waiting: State[] = [];
    const advance = (character: string): boolean => {
      const open = waiting;
      const round = ++this.round;
      let steps = 0;
      waiting = [];
      for (let state: State | undefined = this.start; state; state = open.pop(), steps++) {
        if (state === this.goal) {
          spend(steps);
          return true;
        }
        if (state.seen === round) continue;
        state.seen = round;
        if (state.accepts) {
          if (state.accepts.test(character)) waiting.push(...state.next);
        } else if (state.holds?.(before, character) ?? true) open.push(...state.next);
      }
      spend(steps);
      before = character;
      return false;
    };
    for (const character of text) if (advance(character)) return true;
    return advance('');
  }

  private state(next: State[], rule: Pick<State, 'accepts' | 'holds'> = {}): State {
    if (++this.states > MAX_STATES) throw new Error('it repeats too much; use maxLength for long text');
    return { accepts: rule.accepts, holds: rule.holds, next, seen: 0 };
  }

  private alternatives(nesting: number): Part {
    if (nesting > MAX_NESTING) throw new Error('its groups are nested too deeply');
    let parts: Part[] = [];
    const choices = [parts];
    for (let token = this.tokens.pop(); token !== undefined && token !== ')'; token = this.tokens.pop()) {
      if (token === '|') choices.push((parts = []));
      else parts.push(this.repeated(this.atom(token, nesting)));
    }
    return (next) =>
      this.state(choices.map((choice) => choice.reduceRight((rest, part) => part(rest), next)));
  }

  private atom(token: string, nesting: number): Part {
    if (/^(\\[1-9k]|\(\?(?!:|<[^=!]))/.test(token))
      throw new Error('back-references, look-arounds and flags are not supported');
    if (token.startsWith('(')) return this.alternatives(nesting + 1);
    const holds = ASSERTIONS.get(token);
    const rule = holds ? { holds } : { accepts: new RegExp(token, 'u') };
    return (next) => this.state([next], rule);
  }

  private repeated(part: Part): Part {
    const repeats = repeatsOf(this.tokens.at(-1) ?? '');
    if (!repeats) return part;
    this.tokens.pop();
    const [least, most] = repeats;
    return (next) => {
      let first = this.state([next]);
      if (most === Infinity) first.next.push(part(first));
      else for (let count = least; count < most; count++) first = this.state([part(first), next]);
      for (let count = 0; count < least; count++) first = part(first);
      return first;
    };
  }
}
