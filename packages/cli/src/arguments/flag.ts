// How a flag is defined. Parsing, the help and the completions all read this.
import type { Flags } from './flags.js';

interface Details {
  /** Turns the value into that of {@link Flags}. It throws a `RangeError` that says what to give instead. */
  parse?(text: string): unknown;
  /** The only values that it takes. */
  readonly choices?: readonly string[];
  /** Values for completion, where there may be others. */
  readonly suggestions?: readonly string[];
  /** Each use adds a value to a list. */
  readonly repeats?: boolean;
  /** The long flag that it cannot be used with. */
  readonly conflicts?: string;
  /** Its section in the help. */
  readonly heading?: string;
}

export interface Flag extends Details {
  /** As in `-d, --directory <dir>`. */
  readonly spelling: string;
  readonly short: string | undefined;
  readonly long: string;
  /** What stands for the value, as in `dir`. Absent for a switch. */
  readonly value: string | undefined;
  /** Absent for a flag that is accepted but not shown. */
  readonly meaning: string | undefined;
}

export function flag(spelling: string, meaning?: string, details?: Details): Flag {
  const words = spelling.split(' ');
  const short = words[0].endsWith(',') ? words.shift()?.slice(0, -1) : undefined;
  return { spelling, short, long: words[0], value: words[1]?.slice(1, -1), meaning, ...details };
}

export function group(heading: string, ...flags: Flag[]): Flag[] {
  return flags.map((member) => ({ ...member, heading }));
}

export function findFlag(flags: readonly Flag[], word: string): Flag | undefined {
  return flags.find(({ short, long }) => word === short || word === long);
}

/** `--no-dot-files` sets `noDotFiles`. */
export function keyOf({ long }: Flag): keyof Flags {
  return long.slice(2).replace(/-./g, (found) => found[1].toUpperCase()) as keyof Flags;
}
