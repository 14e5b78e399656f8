import { createReadStream, createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { addAbortSignal, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { systemCause } from '../explain.js';
import { Failure, UsageError } from '../failure.js';
import type { Session } from '../session.js';

export function openPipe(session: Session, location: string): Readable {
  const isStandard = location === '-' || location === '/dev/stdin';
  if (isStandard && process.stdin.isTTY) {
    throw new UsageError('Standard input is a terminal', 'Pipe the data in, or name a file.');
  }
  const stream = isStandard ? process.stdin : createReadStream(location);
  // The reader hears of a failure through its iterator, but an abort may come before it has one.
  stream.on('error', () => {});
  session.atEnd(() => stream.destroy());
  return addAbortSignal(session.signal, stream);
}

/** Saves a pipe to a temporary file, for work that needs to seek. Gives the path. */
export async function saveToTemporaryFile(session: Session, location: string): Promise<string> {
  const input = openPipe(session, location);
  try {
    const folder = mkdtempSync(join(tmpdir(), 'zipwright-'));
    session.atEnd(() => rmSync(folder, { recursive: true, force: true }));
    const path = join(folder, 'piped.zip');
    await pipeline(input, createWriteStream(path));
    return path;
  } catch (error) {
    throw new Failure(
      `Cannot copy the pipe to ${tmpdir()}: ${systemCause(error)}`,
      'Name the archive as a file, or set TMPDIR to another folder.',
    );
  }
}
