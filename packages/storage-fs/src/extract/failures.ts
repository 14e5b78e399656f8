import { type ZipEntry, ZipError } from '@zipwright/core';
import { fromSystemError, hasCode } from '../disk/failures.js';
import type { ExtractOptions } from './options.js';

/** The total size, the one limit that names no entry, a full disk and expired credentials would fail every later entry too. */
function endsEverything(error: ZipError): boolean {
  const isTotal = error.code === 'LIMIT_EXCEEDED' && error.entry === undefined;
  return isTotal || hasCode(error.cause, 'ENOSPC', 'EDQUOT', 'EROFS', 'EKEYEXPIRED');
}

/** Decides whether an extraction goes on past a failure. */
export class Failures {
  #first: ZipError | undefined;
  #count = 0;

  constructor(readonly options: Pick<ExtractOptions, 'onError' | 'signal'>) {}

  /** Throws, unless the extraction is to go on. */
  note(cause: unknown, entry: ZipEntry): void {
    const { onError, signal } = this.options;
    signal?.throwIfAborted();
    const error = fromSystemError(cause, 'write it', { entry: entry.name });
    if (!onError || !(error instanceof ZipError) || endsEverything(error)) throw error;
    this.#first ??= error;
    this.#count++;
    onError(error, entry);
  }

  /** Throws if any entry has failed. */
  conclude(): void {
    if (!this.#first) return;
    const message = `${this.#count} ${this.#count === 1 ? 'entry' : 'entries'} could not be extracted`;
    throw new ZipError(this.#first.code, message, { cause: this.#first, actual: this.#count });
  }
}
