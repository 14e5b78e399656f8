// A commit may fail and be tried again, so an input must last until one lands.

import { asBytes } from '../base/bytes.js';
import { iterateAsync, runSteps } from '../base/steps.js';
import { gather } from '../entry/gather.js';
import { toZipError } from '../errors.js';
import type { Limits } from '../limits.js';
import { openContent } from '../writer/input/content.js';
import type { EntryInput } from '../writer/input/input.js';

/** Bytes are copied, since the caller may reuse its buffer. */
export function holdBytes(input: EntryInput | undefined): EntryInput | undefined {
  const bytes = asBytes(input);
  return bytes ? new Uint8Array(bytes) : input;
}

/** A stream can be read only once, so it is read into memory. */
export async function holdStream(
  input: EntryInput,
  name: string,
  limits: Limits,
  signal: AbortSignal,
): Promise<Uint8Array> {
  try {
    const content = await runSteps(openContent(input, { isSync: false, signal }));
    const chunks = iterateAsync(content.chunks(), signal);
    return await runSteps(gather(chunks, Infinity, limits, name)).finally(() => content.close());
  } catch (error) {
    signal.throwIfAborted();
    throw error instanceof TypeError ? error : toZipError(error, 'IO_ERROR', name);
  }
}
