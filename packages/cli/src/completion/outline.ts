// What a shell needs to know, read from the definitions of the commands.
import { COMMANDS, optionsOf, ROOT_OPTIONS } from '../arguments/commands.js';
import type { Flag } from '../arguments/flag.js';

/** What may be typed at some place: one of these words, a path of this kind, or anything. */
export type Values = readonly string[] | 'file' | 'folder' | 'text';

export interface FlagOutline {
  /** The short spelling, if there is one, and the long. */
  readonly spellings: readonly string[];
  readonly meaning: string;
  /** Absent for a flag that takes no value. */
  readonly values: Values | undefined;
}

export interface CommandOutline {
  /** The name, and the letter if there is one. */
  readonly names: readonly string[];
  readonly summary: string;
  readonly flags: readonly FlagOutline[];
  readonly operands: Values;
}

export interface Outline {
  /** The flags that may come before the command. */
  readonly flags: readonly FlagOutline[];
  readonly commands: readonly CommandOutline[];
}

const PATHS: Record<string, Values> = { dir: 'folder', file: 'file', module: 'file', glob: 'file' };

function flagOutlines(flags: readonly Flag[]): FlagOutline[] {
  return flags.flatMap(({ short, long, meaning, value, choices, suggestions }) => {
    const values = value === undefined ? undefined : (choices ?? suggestions ?? PATHS[value] ?? 'text');
    return meaning ? { spellings: short ? [short, long] : [long], meaning, values } : [];
  });
}

export function outline(shells: readonly string[]): Outline {
  const operands: Record<string, Values> = { help: COMMANDS.map(({ name }) => name), completion: shells };
  return {
    flags: flagOutlines(ROOT_OPTIONS),
    commands: COMMANDS.map((spec) => ({
      names: spec.letter ? [spec.name, spec.letter] : [spec.name],
      summary: spec.summary,
      flags: flagOutlines(optionsOf(spec)),
      operands: operands[spec.name] ?? 'file',
    })),
  };
}

/** The spellings of the flags whose value is the next word. */
export function withValues(flags: readonly FlagOutline[]): string[] {
  return flags.filter(({ values }) => values).flatMap(({ spellings }) => spellings);
}
