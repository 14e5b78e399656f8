import type { ReaderOptions } from '@zipwright/core';
import { Failure, UsageError } from '../failure.js';
import type { Session } from '../session.js';

/** How often a password may be typed in one run. */
const MOST_TRIES = 3;

/** Ways of giving one password. */
interface Given {
  readonly text: string | undefined;
  readonly file: string | undefined;
}

async function readPasswordFile(session: Session, path: string): Promise<string> {
  const { linesOf, readText } = await import('./text-file.js');
  const [password, ...others] = linesOf(await readText(session, 'the password file', path));
  if (!password) throw new Failure(`The password file ${path} is empty`);
  if (password.includes('\0'))
    throw new Failure(`The password file ${path} is not text`, 'Save it as UTF-8.');
  if (others.length) session.warn(`Only the first line of ${path} is the password`);
  if (password !== password.trim())
    session.warn(`The space around the password in ${path} counts as part of it`);
  return password;
}

/** Kept, because a pipe can be read only once. */
const files = new Map<string, Promise<string>>();

async function resolveGiven(session: Session, { text, file }: Given): Promise<string | undefined> {
  if (text === '') throw new UsageError('The password is empty');
  if (process.platform === 'win32' && /^'.*'$/.test(text ?? ''))
    session.warn(
      'The single quotes count as part of the password, as cmd.exe passes them on. Use double quotes.',
    );
  if (file === undefined) return text;
  if (!files.has(file)) files.set(file, readPasswordFile(session, file));
  return files.get(file);
}

async function givenPassword(session: Session): Promise<string | undefined> {
  const { password: text, passwordFile: file } = session.flags;
  return (await resolveGiven(session, { text, file })) ?? (process.env.ZIPWRIGHT_PASSWORD || undefined);
}

async function ask(session: Session, ...questions: string[]): Promise<string[] | undefined> {
  const { askSecretly } = await import('../terminal/prompt.js');
  return session.withTerminal(() => askSecretly(questions, session.signal));
}

type ReadingPassword = Pick<ReaderOptions, 'password' | 'onWrongPassword'>;

/** Entries are read side by side, so each goes through the answers so far, and only the first to run out asks. */
function prompting(session: Session): ReadingPassword {
  const answers: Promise<string | undefined>[] = [];
  const tried = new Map<string, number>();
  const answer = (index: number): Promise<string | undefined> => {
    const question = index ? 'That password is wrong. Try again.\nPassword:' : 'Password:';
    answers[index] ??= ask(session, question).then((typed) => typed?.[0]);
    return answers[index];
  };
  return {
    password({ name }) {
      tried.delete(name);
      return answer(Math.max(answers.length - 1, 0));
    },
    onWrongPassword({ name }) {
      const index = tried.get(name) ?? 0;
      tried.set(name, index + 1);
      return index < MOST_TRIES ? answer(index) : undefined;
    },
  };
}

/** Without a given password, the first entry that needs one brings up the prompt. */
export async function readingPassword(session: Session): Promise<ReadingPassword> {
  const { sourcePassword: text, sourcePasswordFile: file } = session.flags;
  const password = (await resolveGiven(session, { text, file })) ?? (await givenPassword(session));
  return password === undefined ? prompting(session) : { password };
}

/** The password for new entries, or `undefined` when they stay unencrypted. */
export async function writingPassword(session: Session): Promise<string | undefined> {
  const given = await givenPassword(session);
  if (given !== undefined || !session.flags.encrypt) return given;
  const answers = await ask(session, 'New password:', 'Repeat the password:');
  if (!answers) {
    throw new UsageError(
      '--encrypt needs a password, and there is no terminal to ask on',
      'Use --password-file, --password or ZIPWRIGHT_PASSWORD.',
    );
  }
  if (answers[0] !== answers[1]) throw new Failure('The passwords differ', 'Nothing was written. Try again.');
  return answers[0];
}

export async function signingPassword(session: Session): Promise<string | undefined> {
  const file = session.flags.signPasswordFile;
  return file === undefined ? process.env.ZIPWRIGHT_SIGN_PASSWORD : readPasswordFile(session, file);
}
