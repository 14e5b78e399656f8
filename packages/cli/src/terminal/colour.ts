import { isTerminal } from './standard-streams.js';

const CODES = { bold: 1, red: 31, green: 32, yellow: 33, blue: 34, cyan: 36 } as const;

export type Colour = keyof typeof CODES;

/** Colours text for a terminal, unless NO_COLOR is set. A pipe never gets colour. */
export function paint(name: 'stdout' | 'stderr', colour: Colour | undefined, text: string): string {
  const { NO_COLOR, TERM } = process.env;
  if (!colour || !text || NO_COLOR || TERM === 'dumb' || !isTerminal(name)) return text;
  return `\x1b[${CODES[colour]}m${text}\x1b[0m`;
}
