// A commit may fail and be tried again, so an input must last until one lands.

import { ignore, onAbort } from '../base/abort.js';
import { asBytes } from '../base/bytes.js';
import { isPromise } from '../base/steps.js';
import { ZipError } from '../errors.js';
import type { Limits } from '../limits.js';
import { checkOptions, plainOptions } from '../options.js';
import type { ExtraField } from '../plugins/extension.js';
import type { EntryInput } from '../writer/input/input.js';
import { dateOf } from '../writer/input/input.js';
import { readWhole } from '../writer/input/read-whole.js';
import { type AddOptions, WRITING_SHAPES, withDefaults } from '../writer/options.js';
import type { Added } from './plan.js';

/** Bytes are copied, since the caller may reuse its buffer. */
export function holdBytes(input: EntryInput | undefined): EntryInput | undefined {
  const bytes = asBytes(input);
  return bytes ? new Uint8Array(bytes) : input;
}

function holdFields(fields: readonly ExtraField[]): ExtraField[] {
  return fields.map(({ id, data }) => ({ id, data: new Uint8Array(asBytes(data) ?? data) }));
}

/** Options that have been checked, with a copy of all that the caller could change before the commit. */
export function holdOptions<Options extends AddOptions>(given: Options): Options {
  const options = checkOptions(given, WRITING_SHAPES);
  const { mtime, atime, birthtime, extraFields, localExtraFields, password, raw, codecOptions } = options;
  return withDefaults(options, {
    mtime: mtime && new Date(+mtime),
    atime: atime && new Date(+atime),
    birthtime: birthtime && new Date(+birthtime),
    extraFields: extraFields && holdFields(extraFields),
    localExtraFields: localExtraFields && holdFields(localExtraFields),
    password: ArrayBuffer.isView(password) ? new Uint8Array(password) : undefined,
    raw: raw && { method: raw.method, crc32: raw.crc32, size: raw.size },
    codecOptions: codecOptions && { ...plainOptions(codecOptions) },
  });
}

/** A stream that is being read into memory. */
export interface Hold {
  /** Resolves when the bytes have taken the stream's place, or with `false` when `onError` has taken its failure. */
  readonly isWhole: Promise<boolean>;
  /** Ends the reading, if it still goes on. */
  stop(): void;
}

/** A stream can be read only once, so it is read into memory. Any of the signals ends that. */
export function holdStream(
  added: Added,
  name: string,
  limits: Limits,
  signals: readonly (AbortSignal | undefined)[],
): Hold {
  const reading = new AbortController();
  const listeners = signals.map((signal) => signal && onAbort(signal, (reason) => reading.abort(reason)));
  const { onError } = added.options;
  const read = async (): Promise<boolean> => {
    try {
      const input = added.input as EntryInput;
      added.input = await readWhole(input, name, limits, reading.signal);
      if (isPromise(input)) added.options = withDefaults({ mtime: dateOf(await input) }, added.options);
      return true;
    } catch (error) {
      if (!onError || !(error instanceof ZipError) || error.code !== 'IO_ERROR') throw error;
      onError(error);
      return false;
    } finally {
      for (const cancel of listeners) cancel?.();
    }
  };
  const isWhole = read();
  isWhole.catch(ignore);
  return { isWhole, stop: () => reading.abort() };
}
