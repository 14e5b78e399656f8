import { eitherSignal } from '../base/abort.js';
import { asBytes } from '../base/bytes.js';
import { gather } from '../entry/gather.js';
import type { Settings } from '../entry/settings.js';
import { toZipError } from '../errors.js';
import { openContent } from '../writer/content.js';
import { type EntryInput, isOneShot } from '../writer/input.js';

/**
 * Makes an input safe to keep until a commit, which may fail and be tried again: bytes are copied, and
 * a stream, which can be read only once, is read into memory now. Anything else is opened at the commit.
 */
export function hold(
  input: EntryInput | undefined,
  name: string,
  { limits, signal: own }: Settings,
  disposal: AbortSignal,
): EntryInput | undefined | Promise<Uint8Array> {
  const bytes = asBytes(input);
  if (bytes) return new Uint8Array(bytes);
  if (input === undefined || !isOneShot(input)) return input;
  const signal = eitherSignal(own, disposal) as AbortSignal;
  return openContent(input, signal)
    .then((content) => gather(content.chunks(), Infinity, limits, name).finally(content.close))
    .catch((error) => {
      signal.throwIfAborted();
      throw error instanceof TypeError ? error : toZipError(error, 'IO_ERROR', name);
    });
}
