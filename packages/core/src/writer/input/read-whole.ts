import { iterateAsync, runSteps } from '../../base/steps.js';
import { gather } from '../../entry/gather.js';
import type { ReadingOptions } from '../../entry/settings.js';
import { toZipError } from '../../errors.js';
import type { Limits } from '../../limits.js';
import { resolveLimits } from '../../limits.js';
import { checkOptions } from '../../options.js';
import { openContent, openInput } from './content.js';
import type { EntryInput } from './input.js';

export async function readWhole(
  input: EntryInput,
  name: string | undefined,
  limits: Limits,
  signal: AbortSignal | undefined,
): Promise<Uint8Array> {
  try {
    const content = await runSteps(openContent(openInput(input), { isSync: false, signal }), signal);
    const chunks = iterateAsync(content.chunks(), signal);
    return await runSteps(gather(chunks, Infinity, limits, name)).finally(() => content.close());
  } catch (error) {
    signal?.throwIfAborted();
    throw error instanceof TypeError ? error : toZipError(error, 'IO_ERROR', name);
  }
}

/** Reads a stream into memory, within `limits.readSize`, and releases it. */
export async function readAll(input: EntryInput, options: ReadingOptions): Promise<Uint8Array> {
  const { limits, signal } = checkOptions(options);
  return readWhole(input, undefined, resolveLimits(limits), signal);
}
