// The way from an entry's stored bytes to its content: decrypt, decompress, verify.
import type { Allocate } from '../base/bytes.js';
import { inOwnBuffer } from '../base/bytes.js';
import { eachChunk, iteratorOf, lend } from '../base/chunks.js';
import { type Chunks, nextChunk, notSynchronous, type Steps, wait } from '../base/steps.js';
import { toZipError, ZipError } from '../errors.js';
import { METHOD_STORE } from '../format/constants.js';
import { missingCodec } from '../format/methods.js';
import type { Password } from '../plugins/cipher.js';
import type { Codec, DecompressContext } from '../plugins/codec.js';
import type { ContentObserver } from '../plugins/extension.js';
import type { OperationOptions } from '../progress.js';
import { decrypted, type PasswordTrial } from './ciphers.js';
import type { ZipEntry } from './entry.js';
import { findCodec } from './settings.js';
import { Verifier } from './verify.js';

/** What reading one entry's content takes. */
export interface ContentOptions extends OperationOptions {
  /** The password for this entry, in place of the archive's. */
  readonly password?: Password;
  /** Makes a stream give its last chunk before it fails a check, unless the entry is encrypted. */
  readonly keepBroken?: boolean;
  /**
   * For a caller of `chunks` that reuses memory. Chunks may then lie in arrays that this gives, and each such array is
   * the caller's again once it has arrived as a chunk.
   */
  readonly allocate?: (length: number) => Uint8Array;
}

export interface DecodeOptions extends ContentOptions {
  readonly observers?: readonly ContentObserver<void>[];
  readonly trial?: PasswordTrial;
  /** The volumes that hold the data. */
  readonly place?: string;
  /** Says that the input is the content already, and is only to be checked. */
  readonly isInflated?: boolean;
  /** Called when the codec has finished, before the rest of its input is drained. */
  readonly onCodecEnd?: () => void;
}

/** `undefined` when there is nothing to decompress. Some writers mark empty entries with a method and no data. */
export function codecFor(entry: ZipEntry): Codec | undefined {
  const { method, header, settings, name } = entry;
  if (method === METHOD_STORE || header.compressedSize === 0) return;
  const codec = findCodec(settings, method);
  if (!codec) throw missingCodec(method, 'reads', name);
  if (settings.isSync && !codec.decompressSync)
    throw notSynchronous(`The ${codec.name} codec has no decompressSync`, name);
  return codec;
}

export function codecContext(
  entry: ZipEntry,
  allocate: Allocate | undefined,
  signal?: AbortSignal,
): DecompressContext {
  const { header, settings, method } = entry;
  const size = header.size === Infinity || settings.checks.size === false ? undefined : header.size;
  return {
    size,
    method,
    flags: header.flags,
    maxMemory: settings.limits.codecMemory,
    threads: settings.threads,
    allocate,
    signal,
  };
}

function explain(error: unknown, entry: ZipEntry, place: string | undefined): ZipError {
  const {
    code,
    problem: message,
    expected,
    actual,
    cause,
    remedy,
  } = toZipError(error, 'BAD_DATA', entry.name);
  const isCodecMemory =
    !remedy && code === 'LIMIT_EXCEEDED' && expected === entry.settings.limits.codecMemory;
  const damage = /BAD_DATA|(CRC|SIZE)_MISMATCH|AUTH/.test(code);
  let text = message.startsWith(`${entry.name}: `) ? message.slice(entry.name.length + 2) : message;
  if (!(error instanceof ZipError)) text = `The compressed data is damaged (${text})`;
  if (damage && entry.encryption === 'zipcrypto') text += '; the password may be wrong';
  if (damage && place) text += `; check volume ${place}`;
  return new ZipError(code, text, {
    entry: entry.name,
    expected,
    actual,
    cause,
    remedy: isCodecMemory ? { kind: 'limits.codecMemory' } : remedy,
  });
}

/** Puts out the content. The chunk that completes it comes only after every check has passed. */
export function* decode(stored: Chunks, entry: ZipEntry, options: DecodeOptions): Steps {
  const { settings } = entry;
  const { signal = settings.signal, observers = [] } = options;
  const input = yield* decrypted(stored, entry, options, signal);
  const codec = options.isInflated ? undefined : codecFor(entry);
  const decompress = settings.isSync ? 'decompressSync' : 'decompress';
  const rest = (): Steps => eachChunk(iteratorOf(lend(input)));
  const verifier = new Verifier(entry);
  const totalBytes = entry.header.size === Infinity ? undefined : entry.size;
  let content: Chunks | undefined;
  let last: Uint8Array | undefined;
  try {
    try {
      const context = codecContext(entry, options.allocate, signal);
      content = iteratorOf(codec?.[decompress]?.(lend(input), context) ?? lend(input));
      for (let chunk = yield* nextChunk(content); chunk; chunk = yield* nextChunk(content)) {
        yield;
        if (chunk.length === 0) continue;
        if (!options.allocate) chunk = inOwnBuffer(chunk);
        verifier.update(chunk);
        for (const observer of observers) observer.update(chunk);
        options.onProgress?.({ entry: entry.name, bytes: verifier.bytes, totalBytes });
        yield last;
        last = verifier.bytes === totalBytes ? chunk : undefined;
        if (!last) yield chunk;
      }
    } catch (error) {
      // Altered ciphertext usually trips the codec first; the authentication code gives the true cause.
      if (entry.encryption?.startsWith('aes') && !signal?.aborted) yield* rest();
      throw error;
    }
    options.onCodecEnd?.();
    // A codec may stop at its end mark, but authentication covers every byte.
    yield* rest();
    verifier.finish();
    for (const observer of observers) yield* wait(observer.finish());
  } catch (error) {
    signal?.throwIfAborted();
    if (options.keepBroken && !entry.encryption) yield last;
    throw explain(error, entry, options.place);
  } finally {
    // After an abort the first wait fails, and the input must be ended all the same.
    try {
      yield* wait(content?.return?.());
    } finally {
      yield* wait(input.return?.());
    }
  }
  yield last;
}

/** A trial of one spelling of the password: the entry must pass every check. */
export function* decodes(stored: Chunks, entry: ZipEntry, options: DecodeOptions): Steps<boolean> {
  try {
    yield* eachChunk(entry.settings.iterate(decode(stored, entry, options), options.signal));
    return true;
  } catch {
    options.signal?.throwIfAborted();
    return false;
  }
}
