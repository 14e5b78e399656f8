// The questions before a file is replaced.
import type { ExistingAction } from '@zipwright/storage-fs';
import type { Session } from '../session.js';
import { escapeText } from './escape.js';

/**
 * Whether someone is there to ask. A script that captures any output, or gives no input, gets the refusal at once.
 * `location` is the archive, which may be what standard input carries.
 */
export function canAskUser(location?: string): boolean {
  return !!(process.stdout.isTTY && process.stderr.isTTY && (location === '-' || process.stdin.isTTY));
}

async function choose<Choice extends string>(
  session: Session,
  question: string,
  choices: Record<Choice, RegExp>,
): Promise<Choice | undefined> {
  const { askChoice } = await import('./prompt.js');
  return session.withTerminal(() => askChoice(question, choices, session.signal));
}

export async function confirmReplacing(session: Session, label: string): Promise<boolean> {
  const choices = { yes: /^y(es)?$/i, no: /^(no?)?$/i };
  return (await choose(session, `${escapeText(label)} exists already. Replace it? [y/N]`, choices)) === 'yes';
}

/** The letters are those of unzip, where only the case tells "no" from "none". */
const ANSWERS = { yes: /^y(es)?$/i, no: /^(n|[nN][oO])$/, all: /^a(ll)?$/i, none: /^(N|[nN]one)$/ };

/** Asks about each file in the way, until the answer is for all of them. */
export function overwriteQuestion(session: Session): (path: string) => Promise<ExistingAction> {
  let answer: keyof typeof ANSWERS | undefined = 'no';
  return async (path) => {
    if (answer === 'yes' || answer === 'no')
      answer = await choose(session, `Replace ${escapeText(path)}?\n[y]es, [n]o, [A]ll, [N]one:`, ANSWERS);
    return !answer ? 'error' : answer === 'yes' || answer === 'all' ? 'overwrite' : 'skip';
  };
}
