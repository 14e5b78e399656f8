// A glob becomes a graph of steps, and a name is matched by following all paths through it at once. The time is the
// name's length times the glob's at most, where a RegExp would backtrack. Names are read from their end, so that
// whether a negated group matches is known by the time that its start is reached.

/** A step with `takes` consumes one character before it leads on; any other leads on at once. */
interface Step {
  readonly takes?: (character: string) => boolean;
  readonly next: Step[];
  /** It leads nowhere at a place where this step has been reached. */
  readonly unless?: Step;
  /** The round in which it was last reached. */
  round?: number;
}

/** The graph of a whole glob, or of what a group in it negates. */
interface Graph {
  readonly entry: Step;
  /** Whether a match may end anywhere, and not only where a name does. */
  readonly endsAnywhere?: boolean;
}

/** Stands for what is inside a folder. Only `**` takes it. */
export const CONTENTS = '\0';

const TOKEN = /\*\*+\/?|\[[!^]?\]?(?:\[:\w+:\]|\\[^/]|[^\\\]/])*\]|\\?./gsu;
const TOKEN_WITH_GROUPS = /[?*+@!]\(|\*\*+(?!\()\/?|\[[!^]?\]?(?:\[:\w+:\]|\\[^/]|[^\\\]/])*\]|\\?./gsu;
const CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  ascii: '\0-\x7f',
  blank: ' \t',
  cntrl: '\0-\x1f\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  print: ' -~',
  punct: '!-/:-@[-`{-~',
  space: '\\s',
  upper: 'A-Z',
  word: '\\w',
  xdigit: '0-9a-fA-F',
};

/** Only a range with a step can reach this, as in `{0..99999..2}`. */
const MOST_CHOICES = 10_000;

function inSegment(character: string): boolean {
  return character !== '/' && character !== CONTENTS;
}

function classTest(token: string): Step['takes'] {
  const source = token.replace(/^\[!|\\(.)|\[:(\w+):\]|\](?!$)/gsu, (part, escaped = ']', name) => {
    if (name) return CLASSES[name] ?? '';
    return part === '[!' ? '[^' : `\\u{${escaped.codePointAt(0).toString(16)}}`;
  });
  try {
    const pattern = new RegExp(source, 'u');
    return (character) => inSegment(character) && pattern.test(character);
  } catch {
    // A file may well be called "[z-a]".
    return () => false;
  }
}

/** The numbers from one to another as a few choices, such as `{8,9,1[0-9],20}`. A leading zero pads them all. */
function spellNumbers(range: string, [from, to, step = '1']: string[]): string {
  const width = /\b0\d/.test(range) ? Math.max(from.length, to.length) : 0;
  const last = Math.max(+from, +to);
  const choices = [`\\${range.slice(0, -1)}\\}`];
  // Counted from `from`, also downwards.
  const first = +from > +to ? +to + ((+from - +to) % +step) : +from;
  for (
    let number = first, count = 1;
    number <= last && choices.length < MOST_CHOICES;
    number += count * +step
  ) {
    for (
      count = 1;
      +step === 1 && number > 0 && number % (count * 10) === 0 && number + count * 10 <= last + 1;
    )
      count *= 10;
    const digits = `${number}`.padStart(width, '0');
    const free = `${count}`.length - 1;
    choices.push(digits.slice(0, digits.length - free) + '[0-9]'.repeat(free));
  }
  return `{${choices}}`;
}

/**
 * Spells ranges out. Braces around one word become a choice between the word and themselves, since programs join
 * lists of any length into braces, and templates have folders such as `{name}`.
 */
function expandBraces(glob: string): string {
  return glob.replace(/\\.|\[[^[\]]*\]|\{([^\\{},[\]]+)\}/gs, (whole, word?: string) => {
    if (!word) return whole;
    if (/^[^!.]\.\.[^!.]$/.test(word)) return `[${word.split('..').sort().join('-')}]`;
    if (/^\d{1,15}\.\.\d{1,15}(\.\.[1-9]\d*)?$/.test(word)) return spellNumbers(whole, word.split('..'));
    return `{${word},\\{${word}\\}}`;
  });
}

/** The places of the tokens that open, divide and close a choice or a group. As in a shell, any others are ordinary. */
function findGroups(tokens: readonly string[]): Set<number> {
  const places = new Set<number>();
  const open: number[][] = [];
  tokens.forEach((token, at) => {
    const opener = tokens[open.at(-1)?.[0] ?? -1];
    const isBrace = opener === '{';
    // Plain parentheses count only inside a group, where they must pair up.
    if (token === '{' || /^[?*+@!]\($/.test(token) || (token === '(' && opener && !isBrace)) open.push([at]);
    else if (token === (isBrace ? ',' : '|')) open.at(-1)?.push(at);
    else if (opener && token === (isBrace ? '}' : ')')) {
      const group = open.pop() as number[];
      if (isBrace ? group.length > 1 : opener !== '(') for (const place of [...group, at]) places.add(place);
    }
  });
  return places;
}

function literal(text: string, before: Step): Step {
  return [...text].reduce((next, wanted) => ({ takes: (given) => given === wanted, next: [next] }), before);
}

function anyNumber(takes: Step['takes'], before: Step): Step {
  const loop: Step = { next: [before] };
  loop.next.push({ takes, next: [loop] });
  return loop;
}

/** A choice or a group whose end has yet to come. */
interface OpenGroup {
  readonly at: number;
  readonly before: Step;
  /** Where each branch leads. */
  readonly start: Step;
  readonly branches: Step[];
}

/** Gives the step at which the tokens end. `graphs` gets those of their negated groups, inner ones first. */
function compile(tokens: readonly string[], first: Step, graphs: Graph[], hasGroups: boolean): Step {
  const places = findGroups(tokens);
  const open: OpenGroup[] = [];

  /** As in picomatch, `!(a)b` is any text that does not start with `a`, and then `b`. */
  function negate({ at, before, start }: OpenGroup, entry: Step, end: number): Step {
    const inner = tokens.slice(at + 1, end).join('');
    const rest = tokens.slice(end + 1);
    const isDeep = inner.includes('/');
    const hasEnding = inner.includes('*') && /^\.[^\\/.]+$/.test(rest.join(''));
    graphs.push({
      entry: hasEnding ? compile(rest, entry, graphs, true) : entry,
      endsAnywhere: !isDeep && rest.some((token) => token !== ')'),
    });
    return anyNumber(isDeep ? (character) => character !== CONTENTS : inSegment, {
      unless: start,
      next: [before],
    });
  }

  function close(group: OpenGroup, end: number): Step {
    const { before, start, branches } = group;
    const [kind] = tokens[group.at];
    const entry = { next: branches };
    if (kind === '!') return negate(group, entry, end);
    start.next.push(before);
    if (kind === '*' || kind === '+') start.next.push(entry);
    return kind === '*' || kind === '?' ? { next: [entry, before] } : entry;
  }

  return tokens.reduce((before: Step, token, at): Step => {
    if (places.has(at)) {
      if (/[{(]/.test(token)) open.push({ at, before, start: { next: [] }, branches: [] });
      else open[open.length - 1].branches.push(before);
      return /[})]/.test(token) ? close(open.pop() as OpenGroup, at) : open[open.length - 1].start;
    }
    if (token === '?') return { takes: inSegment, next: [before] };
    if (token === '*') return anyNumber(inSegment, before);
    if (token.startsWith('**')) {
      const anything = anyNumber(() => true, before);
      return { next: [before, literal(token.replaceAll('*', ''), anything)] };
    }
    // Brackets match themselves too, as in the folder `app/[id]`.
    if (/^\[./.test(token))
      return { next: [{ takes: classTest(token), next: [before] }, literal(token, before)] };
    // With groups, picomatch's `[0-9]+` repeats the class.
    if (token === '+' && hasGroups && /^\[./.test(tokens[at - 1]))
      return anyNumber(classTest(tokens[at - 1]), before);
    return literal(token.replace(/^\\(?=.)/s, ''), before);
  }, first);
}

/** Tests whether a glob matches the start of a path, up to a place that `mayEnd` accepts. */
export type PatternTest = (path: string, mayEnd: (at: number) => boolean) => boolean;

export function patternTest(glob: string, hasGroups: boolean): PatternTest {
  const first: Step = { next: [] };
  const graphs: Graph[] = [];
  const tokens = expandBraces(glob).match(hasGroups ? TOKEN_WITH_GROUPS : TOKEN) ?? [];
  const entry = compile(tokens, first, graphs, hasGroups);
  graphs.push({ entry });
  // Most names fail on the plain text that ends the glob, such as `.js`, which is quick to look for.
  const ending = glob.split(/[*?+\])}\\/]/).pop() ?? '';
  let round = 0;
  return (path, mayEnd) => {
    if (!path.includes(ending)) return false;
    const reached = graphs.map((): Step[] => []);
    let at = path.length;
    for (const character of ['', ...path].reverse()) {
      round++;
      graphs.forEach(({ entry, endsAnywhere }, index) => {
        const steps = reached[index];
        if (endsAnywhere || mayEnd(at)) steps.push(entry);
        if (steps.length > 0) reached[index] = [];
        for (let step = steps.pop(); step; step = steps.pop()) {
          if (step.round === round || step.unless?.round === round) continue;
          step.round = round;
          if (!step.takes) for (const next of step.next) steps.push(next);
          else if (step.takes(character)) reached[index].push(step.next[0]);
        }
      });
      at -= character.length;
    }
    return first.round === round;
  };
}
