// Fitting text to the width of a terminal.
import { eastAsianWidth } from 'get-east-asian-width';
import { isTerminal } from './standard-streams.js';

/** `Infinity` for a pipe, and for a terminal that does not tell. */
export function terminalWidth(name: 'stdout' | 'stderr'): number {
  return (isTerminal(name) && process[name].columns) || Infinity;
}

function characterWidth(character: string): number {
  if (character < '\u0300') return 1;
  return /[\p{Mn}\p{Me}\p{Cf}]/u.test(character) ? 0 : eastAsianWidth(character.codePointAt(0) as number);
}

/** The columns that the text takes. */
export function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += characterWidth(character);
  return width;
}

/** Cuts text into pieces that fit, between any two characters. */
export function cut(text: string, width: number): string[] {
  if (width === Infinity) return [text];
  const pieces = [''];
  let room = width;
  for (const character of text) {
    const needed = characterWidth(character);
    if (needed > room && room < width) {
      pieces.push('');
      room = width;
    }
    pieces[pieces.length - 1] += character;
    room -= needed;
  }
  return pieces;
}

/** Breaks text at its spaces, except between a number and its unit. A word that is longer than a line, such as a path, stays whole. */
export function wrap(text: string, width: number): string[] {
  if (width === Infinity) return [text];
  const lines: string[] = [];
  let room = -1;
  for (const word of text.split(/(?<!\d) | (?!(?:[KMGTP]i)?B\b|s$)/)) {
    const needed = widthOf(word);
    if (needed < room) {
      lines[lines.length - 1] += ` ${word}`;
      room -= needed + 1;
    } else {
      lines.push(word);
      room = width - needed;
    }
  }
  return lines;
}
