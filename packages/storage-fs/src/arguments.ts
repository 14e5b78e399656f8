import type { Shape } from '@zipwright/core/plugin';
import { isLocation } from './disk/paths.js';

export const GLOBS: Shape = {
  description: 'a glob or an array of globs',
  fits: (value) => [value].flat().every((glob) => typeof glob === 'string'),
};
export const LOCATION: Shape = { description: 'a path or a file: URL', fits: isLocation };
export const COUNT: Shape = {
  description: 'a number from 1 on',
  fits: (value) => typeof value === 'number' && value >= 1,
};

/** For each option, the kind of its value or the list of its choices. */
export type Shapes<Options> = { readonly [Name in keyof Options]?: Shape };

export const OPERATION_SHAPES = { signal: 'signal', onProgress: 'function', onWarning: 'function' } as const;

/** Throws unless an argument has a method by which the right kind of object is known, in any copy of core. */
export function checkHas(value: unknown, method: string, message: string): void {
  if (typeof Object(value)[method] !== 'function') throw new TypeError(message);
}
