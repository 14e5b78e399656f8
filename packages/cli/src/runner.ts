import { ZipError } from '@zipwright/core';
import type { Flags } from './arguments/flags.js';
import { Session } from './session.js';

/** A command, from parsed arguments to exit status. It never rejects. */
export type Runner = (flags: Flags, archive: string, rest: string[]) => Promise<void>;

export function runner(work: (session: Session, archive: string, rest: string[]) => Promise<void>): Runner {
  return (flags, archive, rest) => {
    // The build gives each command its own copy of core, which must know the errors of the plug-ins' copy.
    Object.defineProperty(ZipError, Symbol.hasInstance, {
      value: (error: unknown) => error instanceof Error && error.name === 'ZipError',
    });
    const session = new Session(flags);
    return session.run(() => work(session, archive, rest));
  };
}
