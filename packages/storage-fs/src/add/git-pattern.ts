// The patterns of a .gitignore file, as gitignore(5) describes them. Git compares bytes, so all text here has one
// character for each byte.

/** Takes one character, or with `repeats` any number. */
interface Token {
  readonly takes: (character: string) => boolean;
  readonly repeats?: boolean;
  /** Marks the two stars before a slash, which may be passed over together with it. */
  readonly skips?: boolean;
}

export interface GitPattern {
  readonly isException: boolean;
  /** `path` starts in the folder of the pattern's file, and `name` is its last segment. */
  matches(path: string, name: string, isFolder: boolean): boolean;
}

const CLASSES = new Map(
  Object.entries({
    alnum: /[a-z\d]/i,
    alpha: /[a-z]/i,
    blank: /[ \t]/,
    cntrl: /[^ -~\x80-\xff]/,
    digit: /\d/,
    graph: /[!-~]/,
    lower: /[a-z]/,
    print: /[ -~]/,
    punct: /[!-/:-@[-`{-~]/,
    space: /[ \t\n\r]/,
    upper: /[A-Z]/,
    xdigit: /[a-f\d]/i,
  }),
);

/** A class such as `[:digit:]`, or a character, or a range from one character to another. */
const MEMBER = /\[:([^\]]*):\]|\\?(.)(?:-(?!\])\\?(.))?/sy;

/** Reads the set whose `[` is at `start`. Gives its test and its end, or nothing if it is malformed. */
function readSet(
  text: string,
  start: number,
  cases: (character: string) => string[],
): [Token, number] | undefined {
  const isNegated = /[!^]/.test(text.charAt(start + 1));
  const members: Token['takes'][] = [];
  MEMBER.lastIndex = start + (isNegated ? 2 : 1);
  do {
    const [member, name, low, high = low] = MEMBER.exec(text) ?? [];
    const named = CLASSES.get(name);
    if (!member || (name !== undefined && !named)) return undefined;
    members.push((given) => named?.test(given) ?? (given === low || (given >= low && given <= high)));
  } while (text[MEMBER.lastIndex] !== ']');
  const has = (given: string): boolean => members.some((takes) => takes(given));
  return [{ takes: (given) => given !== '/' && cases(given).some(has) !== isNegated }, MEMBER.lastIndex + 1];
}

function inSegment(character: string): boolean {
  return character !== '/';
}

/** Gives nothing for a malformed pattern, which matches no name. */
function readTokens(text: string, isAnchored: boolean, ignoreCase: boolean): Token[] | undefined {
  const cases = (character: string): string[] =>
    ignoreCase && character < '\x80' ? [character.toLowerCase(), character.toUpperCase()] : [character];
  const tokens: Token[] = [];
  for (let at = 0; at < text.length; ) {
    const [, stars, ending, plain] = /^(?:(\*+)(?=(\\?\/)?)|[?[]|\\?(.))/s.exec(text.slice(at)) as string[];
    if (stars) {
      // Git compares the plain start of a path apart, and so takes stars that follow it for the start of a segment.
      const isFirst = text[at - 1] === '/' || (isAnchored && at === text.search(/[*?[\\]/));
      const crosses = stars.length > 1 && isFirst && (!!ending || at + stars.length === text.length);
      tokens.push({
        takes: crosses ? () => true : inSegment,
        repeats: true,
        skips: crosses && ending === '/',
      });
      at += stars.length;
    } else if (text[at] === '[') {
      const set = readSet(text, at, cases);
      if (!set) return undefined;
      tokens.push(set[0]);
      at = set[1];
    } else {
      const wanted = plain && cases(plain);
      tokens.push({ takes: wanted ? (given) => wanted.includes(given) : inSegment });
      at += text[at] === '\\' ? 2 : 1;
      if (at > text.length) return undefined;
    }
  }
  return tokens;
}

/** Follows all ways through the tokens at once, so that no pattern can take long. */
function matchesAll(tokens: readonly Token[], text: string): boolean {
  let staying: number[] = [];
  let entered = new Set([0]);
  for (let position = 0; ; position++) {
    for (const at of entered) {
      if (tokens[at]?.repeats) entered.add(at + 1);
      if (tokens[at]?.skips) entered.add(at + 2);
    }
    if (position === text.length) return entered.has(tokens.length);
    const taking = [...new Set([...staying, ...entered])].filter((at) => tokens[at]?.takes(text[position]));
    if (taking.length === 0) return false;
    staying = taking.filter((at) => tokens[at].repeats);
    entered = new Set(taking.map((at) => at + 1));
  }
}

function readPattern(line: string, ignoreCase: boolean): GitPattern | [] {
  const isException = line.startsWith('!');
  const isForFolders = line.endsWith('/');
  const bare = line.slice(isException ? 1 : 0, isForFolders ? -1 : undefined);
  const isAnchored = bare.includes('/');
  const text = bare.replace(/^\//, '');
  const tokens = readTokens(text, isAnchored, ignoreCase);
  if (!tokens) return [];
  // Most names lack the pattern's longest plain text, which is quick to look for.
  const plain = ignoreCase
    ? ''
    : text.split(/\[.*\]|[*?\\/]/s).reduce((a, b) => (b.length > a.length ? b : a));
  return {
    isException,
    matches(path, name, isFolder) {
      const subject = isAnchored ? path : name;
      return (isFolder || !isForFolders) && subject.includes(plain) && matchesAll(tokens, subject);
    },
  };
}

/** The patterns of a file. The last one, which wins, comes first. */
export function readPatterns(text: string, ignoreCase: boolean): GitPattern[] {
  return text
    .replace(/^\xef\xbb\xbf/, '')
    .split(/\r?\n|\r$/)
    .map((line) =>
      line.split('\0')[0].replace(/\\.| +(?=(.)?)/gs, (part, next) => (part[0] === ' ' && !next ? '' : part)),
    )
    .filter((line) => line && !line.startsWith('#'))
    .flatMap((line) => readPattern(line, ignoreCase))
    .reverse();
}
