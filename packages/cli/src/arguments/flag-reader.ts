// Reads flags in the spellings that people know from zip, unzip and 7z, and refuses what could be misread.
import { UsageError } from '../failure.js';
import { type Flag, findFlag, keyOf } from './flag.js';
import type { Flags } from './flags.js';

/** A flag that the command does not have. What was joined to it is dropped, since it may be a password. */
export class UnknownFlag extends UsageError {
  constructor(readonly flag: string) {
    super(`unknown option '${flag}'`);
  }
}

/** A flag whose value is wrong or missing. */
export class WrongValue extends UsageError {
  constructor(
    readonly flag: Flag,
    complaint: string,
  ) {
    super(`option '${flag.spelling}' ${complaint}`);
  }
}

function parseValue(flag: Flag, text: string): unknown {
  try {
    if (flag.choices && !flag.choices.includes(text))
      throw new RangeError(`Allowed choices are ${flag.choices.join(', ')}.`);
    return flag.parse ? flag.parse(text) : text;
  } catch (error) {
    throw new WrongValue(flag, `argument '${text}' is invalid. ${(error as Error).message}`);
  }
}

/** The glob in `-xGLOB`. 7z writes `-xr!GLOB`, whereas `-xvf` is tar's and `-x@FILE` is a list for zip. */
function joinedGlob(text: string): string {
  if (!/^([a-z]+$|@)/.test(text)) return text.replace(/^(r[-0]?)?!/, '');
  throw new UsageError(`-x${text} would leave out the name ${text}`, 'Give each glob after a space: -x GLOB');
}

/** Takes flags off the front of a list of words, and collects their values. */
export class FlagReader {
  readonly #values = new Map<Flag, unknown>();

  constructor(
    private readonly known: readonly Flag[],
    private readonly words: string[],
  ) {}

  /** Reads one word, with the next if that is its value. Gives the last flag in it. */
  read(): Flag {
    const word = this.words.shift() as string;
    const [name] = word.split('=', 1);
    if (findFlag(this.known, `-${name}`))
      throw new UsageError(`unknown option '${name}'`, `Did you mean -${name}?`);
    if (!word.startsWith('--')) return this.#readLetters(word.slice(1));
    const flag = this.#find(name);
    if (name !== word && !flag.value) throw new WrongValue(flag, 'takes no value');
    return this.set(flag, name === word ? undefined : word.slice(name.length + 1));
  }

  set(flag: Flag, joined?: string): Flag {
    const value = flag.value ? parseValue(flag, joined ?? this.#nextValue(flag)) : true;
    const list = this.#values.get(flag) as unknown[] | undefined;
    if (flag.repeats && list) list.push(value);
    else this.#values.set(flag, flag.repeats ? [value] : value);
    return flag;
  }

  get(flag: Flag | undefined): unknown {
    return flag && this.#values.get(flag);
  }

  /** All that was read, on top of the flags that came before the command. */
  flags(earlier: Flags = {}): Flags {
    const flags: Record<string, unknown> = { ...earlier };
    for (const [flag, value] of this.#values) {
      const conflicting = flag.conflicts === undefined ? undefined : findFlag(this.known, flag.conflicts);
      if (conflicting && this.#values.has(conflicting))
        throw new UsageError(
          `option '${flag.spelling}' cannot be used with option '${conflicting.spelling}'`,
        );
      const key = keyOf(flag);
      flags[key] = flag.repeats ? [flags[key] ?? [], value].flat() : value;
    }
    return flags;
  }

  #find(name: string): Flag {
    const flag = findFlag(this.known, name);
    if (!flag) throw new UnknownFlag(name);
    return flag;
  }

  /** A cluster such as `r9q` or `dout`. All the digits in a row are one level, so that `-10` cannot mean `-0`. */
  #readLetters(letters: string): Flag {
    const [first] = /^\d+|^./su.exec(letters) as string[];
    const rest = letters.slice(first.length);
    const isLevel = /^\d/.test(first);
    const flag = isLevel ? findFlag(this.known, '--level') : this.#find(`-${first}`);
    if (!flag) throw new UnknownFlag(`-${first}`);
    if (!isLevel && flag.value && rest)
      return this.set(flag, rest.startsWith('=') ? rest.slice(1) : first === 'x' ? joinedGlob(rest) : rest);
    this.set(flag, isLevel ? first : undefined);
    return rest ? this.#readLetters(rest) : flag;
  }

  /** A shell variable that is not set leaves no word, and the next flag would pass for the value. */
  #nextValue(flag: Flag): string {
    const value = this.words.shift();
    if (value === undefined) throw new WrongValue(flag, 'argument missing');
    if (!findFlag(this.known, value.split('=', 1)[0])) return value;
    if (flag.choices) throw new WrongValue(flag, 'argument missing');
    throw new UsageError(
      `${flag.long} needs a value, but a flag follows it`,
      `If that is the value, join the two: ${flag.long}=VALUE`,
    );
  }
}
