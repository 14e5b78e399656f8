// A glob becomes a graph of steps, and a name is matched by following all paths through it at once.
// The time is the name's length times the glob's at most, where a RegExp would backtrack.
import { type MapKey, mapKey } from '../base/hash.js';
import { checkOptions } from '../options.js';
import { nameKey } from './name-index.js';

/** How {@link globMatcher} compares. */
export interface GlobOptions {
  /** Matches names that differ in case. */
  readonly ignoreCase?: boolean;
}

/** A step with `takes` consumes one character before it leads on; any other leads on at once. */
interface Step {
  readonly takes?: (character: string) => boolean;
  readonly next: Step[];
  /** The round in which it was last reached. */
  round?: number;
}

const TOKEN = /\*\*+\/?|\[[!^]?(?:\[:\w+:\]|[^\]/])+\]|\\?./gsu;
const CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  digit: '0-9',
  lower: 'a-z',
  space: '\\s',
  upper: 'A-Z',
  xdigit: '0-9a-fA-F',
};

function inSegment(character: string): boolean {
  return character !== '/';
}

function classTest(token: string): Step['takes'] {
  const source = token.replace(/^\[!|\\|\[:(\w+):\]/g, (part, name) =>
    name ? (CLASSES[name] ?? '') : part === '\\' ? '\\\\' : '[^',
  );
  try {
    const pattern = new RegExp(source, 'u');
    return (character) => inSegment(character) && pattern.test(character);
  } catch {
    // A file may well be called "[z-a]".
    return () => false;
  }
}

/** The places of the braces and commas that make a choice. As in a shell, any others are ordinary. */
function findChoices(tokens: readonly string[]): Set<number> {
  const places = new Set<number>();
  const open: number[][] = [];
  tokens.forEach((token, at) => {
    if (token === '{') open.push([at]);
    if (token === ',') open.at(-1)?.push(at);
    const group = token === '}' ? (open.pop() ?? []) : [];
    if (group.length > 1) for (const place of [...group, at]) places.add(place);
  });
  return places;
}

/**
 * Spells a range such as `{a..c}` as a class. Braces around one word become a choice between the word and themselves,
 * since programs join lists of any length into braces, and templates have folders such as `{name}`.
 */
function expandBraces(glob: string): string {
  return glob
    .replace(/\{(\w)\.\.(\w)\}/g, '[$1-$2]')
    .replace(/\\.|\{([^\\{},[\]]+)\}/gs, (escaped, word) => (word ? `{${word},\\{${word}\\}}` : escaped));
}

/** Builds the graph from its end, and gives its first step. */
function compile(glob: string, end: Step): Step {
  const tokens = expandBraces(glob).match(TOKEN) ?? [];
  const choices = findChoices(tokens);
  const groups: { after: Step; branches: Step[] }[] = [];
  const literal = (text: string, after: Step): Step =>
    [...text].reduceRight((next, wanted) => ({ takes: (given) => given === wanted, next: [next] }), after);
  const anyNumber = (takes: Step['takes'], after: Step): Step => {
    const loop: Step = { next: [after] };
    loop.next.push({ takes, next: [loop] });
    return loop;
  };
  return tokens.reduceRight((after: Step, token, at): Step => {
    if (choices.has(at)) {
      if (token === '}') groups.push({ after, branches: [] });
      const group = groups[groups.length - 1];
      if (token !== '}') group.branches.push(after);
      if (token === '{') groups.pop();
      return token === '{' ? { next: group.branches } : group.after;
    }
    if (token === '?') return { takes: inSegment, next: [after] };
    if (token === '*') return anyNumber(inSegment, after);
    if (token.startsWith('**')) {
      return { next: [after, anyNumber(() => true, literal(token.replaceAll('*', ''), after))] };
    }
    // Brackets match themselves too, as in the folder `app/[id]`.
    if (/^\[./.test(token))
      return { next: [{ takes: classTest(token), next: [after] }, literal(token, after)] };
    return literal(token.replace(/^\\(?=.)/s, ''), after);
  }, end);
}

function pathTest(glob: string, foldersOnly: boolean): (path: string) => boolean {
  const end: Step = { next: [] };
  const start = compile(glob, end);
  // Most names fail on the plain text that ends the glob, such as `.js`, which is quick to look for.
  const ending = glob.split(/[*?\]}\\/]/).pop() ?? '';
  let round = 0;
  return (path) => {
    if (!path.includes(ending)) return false;
    let reached = [start];
    for (const character of `${path}\0`) {
      const following: Step[] = [];
      round++;
      for (let step = reached.pop(); step; step = reached.pop()) {
        if (step.round === round) continue;
        step.round = round;
        if (!step.takes) for (const next of step.next) reached.push(next);
        else if (step.takes(character)) following.push(step.next[0]);
      }
      if (character === '/' && end.round === round) return true;
      if (following.length === 0 && character !== '\0') return false;
      reached = following;
    }
    return !foldersOnly && end.round === round;
  };
}

/** Whether a glob can match more than the name, or the folder, that it spells. */
export function isPattern(glob: string): boolean {
  return /[*?[{\\]/.test(glob);
}

/** Like {@link globMatcher}, but a glob for which `isExact` holds is a name alone. */
export function nameMatcher(
  globs: string | readonly string[],
  { ignoreCase }: GlobOptions,
  isExact?: (glob: string) => boolean,
): (name: string) => boolean {
  const toPath = (name: string): string => nameKey(name, { ignoreCase }) + (/[\\/]$/.test(name) ? '/' : '');
  const files = new Set<MapKey>();
  const folders = new Set<MapKey>();
  const lengths = new Set<number>();
  const tests: ((path: string) => boolean)[] = [];
  for (const glob of [globs].flat()) {
    if (typeof glob !== 'string') throw new TypeError('A glob must be a string');
    const path = toPath(glob);
    const folder = path.endsWith('/') ? path : `${path}/`;
    files.add(mapKey(path));
    folders.add(mapKey(folder));
    lengths.add(folder.length);
    if (!isPattern(glob) || isExact?.(glob)) continue;
    const pattern = glob.normalize().replace(/^(?:\.?\/)+|\/$/g, '');
    tests.push(pathTest(ignoreCase ? pattern.toLowerCase() : pattern, glob.endsWith('/')));
  }
  return (name) => {
    const path = toPath(name);
    for (let end = path.indexOf('/') + 1; end > 0; end = path.indexOf('/', end) + 1) {
      if (lengths.has(end) && folders.has(mapKey(path.slice(0, end)))) return true;
    }
    return files.has(mapKey(path)) || tests.some((test) => test(path));
  };
}

/**
 * Turns globs into a test of whole names, in which a folder's name ends in `/`.
 *
 * @remarks
 * `*` and `?` stay within a segment, and `**` crosses segments. `[a-z]`, `[!a]` and `{a,b}` work as in a
 * shell, a backslash escapes, and parentheses are ordinary characters. A glob that matches a folder matches
 * all that is in it, and one that ends in `/` matches only folders. Any glob matches the name that is
 * spelled like it. Names are compared as `find` compares them.
 */
export function globMatcher(
  globs: string | readonly string[],
  options: GlobOptions = {},
): (name: string) => boolean {
  checkOptions(options);
  return nameMatcher(globs, options);
}
