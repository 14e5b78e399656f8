import { MAX_LENGTH } from './symbol-encoder.js';

/** The most places that a parser weighs before it decides. */
export const HORIZON = 1024;
/** The most bytes in a stretch. */
export const LONGEST_STRETCH = HORIZON + 2 * MAX_LENGTH + 1;

/** Chooses the symbols that stand for the content. */
export interface Parser {
  /** Encodes the next stretch of at least one byte. It leaves the match finder where the symbols end. */
  encodeStretch(): void;
}
