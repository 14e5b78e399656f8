// An option of the wrong shape would be misread without a word: a function counts as `true`, for one.
import { plainOptions } from '@zipwright/core';
import { isLocation } from './disk/paths.js';

function isGlobs(value: unknown): boolean {
  return [value].flat().every((glob) => typeof glob === 'string');
}

const KINDS = {
  boolean: ['true or false', (value) => typeof value === 'boolean'],
  function: ['a function', (value) => typeof value === 'function' || value === false],
  count: ['a number from 1 on', (value) => typeof value === 'number' && value >= 1],
  string: ['a string', (value) => typeof value === 'string'],
  globs: ['a glob or an array of globs', isGlobs],
  location: ['a path or a file: URL', isLocation],
  signal: ['an AbortSignal', (value) => typeof (value as AbortSignal).throwIfAborted === 'function'],
} satisfies Record<string, [expected: string, fits: (value: unknown) => boolean]>;

/** For each option, the kind of its value or the list of its choices. */
export type Shapes<Options> = { readonly [Name in keyof Options]?: keyof typeof KINDS | readonly string[] };

export const OPERATION_SHAPES = { signal: 'signal', onProgress: 'function', onWarning: 'function' } as const;

export function checkOptions<Options extends object>(given: Options, shapes: Shapes<Options>): void {
  const options = plainOptions(given);
  for (const name in shapes) {
    const value = options[name];
    const shape = shapes[name] as keyof typeof KINDS | readonly string[];
    if (value === undefined || value === null) continue;
    if (typeof shape === 'string') {
      const [expected, fits] = KINDS[shape];
      if (!fits(value)) throw new TypeError(`${name} must be ${expected}.`);
    } else if (!shape.includes(value as string)) {
      const Mistake = typeof value === 'string' ? RangeError : TypeError;
      throw new Mistake(`${name} must be one of ${shape.map((choice) => `'${choice}'`).join(', ')}.`);
    }
  }
}

/** Throws unless an argument has a method by which the right kind of object is known, in any copy of core. */
export function checkHas(value: unknown, method: string, message: string): void {
  if (typeof Object(value)[method] !== 'function') throw new TypeError(message);
}
