import type { Shape } from '@zipwright/core/plugin';
import { checkOptions, warnOfUnknownOptions } from '@zipwright/core/plugin';
import { isLocation } from './disk/paths.js';

export const LOCATION: Shape = { description: 'a path or a file: URL', fits: isLocation };

/** For each option, the kind of its value or the list of its choices. */
export type Shapes<Options> = { readonly [Name in keyof Options]?: Shape };

export const OPERATION_SHAPES = { signal: 'signal', onProgress: 'function', onWarning: 'function' } as const;

/** Checks the options of a public call, and warns of those that no call knows. */
export function checkCall<Options extends object>(
  given: Options,
  shapes: Shapes<Record<string, unknown>>,
): Options {
  const options = checkOptions(given, shapes);
  warnOfUnknownOptions(options);
  return options;
}

/** Throws unless an argument has a method by which the right kind of object is known, in any copy of core. */
export function checkHas(value: unknown, method: string, message: string): void {
  if (typeof Object(value)[method] !== 'function') throw new TypeError(message);
}
