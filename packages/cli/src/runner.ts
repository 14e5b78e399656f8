import type { Flags } from './arguments/flags.js';
import { Session } from './session.js';

/** A command, from parsed arguments to exit status. It never rejects. */
export type Runner = (flags: Flags, archive: string, rest: string[]) => Promise<void>;

export function runner(work: (session: Session, archive: string, rest: string[]) => Promise<void>): Runner {
  return (flags, archive, rest) => {
    const session = new Session(flags);
    return session.run(() => work(session, archive, rest));
  };
}
