// The way from an entry's stored bytes to its content: decrypt, decompress, verify.
import { CHUNK_SIZE } from '../base/bytes.js';
import { type Chunks, drain, lend } from '../base/chunks.js';
import { pace } from '../base/pace.js';
import { toZipError, ZipError } from '../errors.js';
import { METHOD_STORE } from '../format/constants.js';
import { missingCodec } from '../format/methods.js';
import type { Password } from '../plugins/cipher.js';
import type { Codec, DecompressContext } from '../plugins/codec.js';
import type { ContentObserver } from '../plugins/extension.js';
import type { OperationOptions } from '../progress.js';
import { type DecryptOptions, findCipher, type PasswordTrial } from './ciphers.js';
import type { ZipEntry } from './entry.js';
import { findCodec } from './settings.js';
import { Verifier } from './verify.js';

/** What reading one entry's content takes. */
export interface ContentOptions extends OperationOptions {
  /** The password for this entry, in place of the archive's. */
  readonly password?: Password;
  /** Makes a stream give its last chunk before it fails a check, unless the entry is encrypted. */
  readonly keepBroken?: boolean;
}

/** `undefined` when there is nothing to decompress. Some writers mark empty entries with a method and no data. */
function codecFor(entry: ZipEntry): Codec | undefined {
  if (entry.method === METHOD_STORE || entry.header.compressedSize === 0) return;
  const codec = findCodec(entry.settings, entry.method);
  if (!codec) throw missingCodec(entry.method, 'reads', entry.name);
  return codec;
}

function codecContext({ header, settings, method }: ZipEntry, signal?: AbortSignal): DecompressContext {
  const size = header.size === Infinity || settings.checks.size === false ? undefined : header.size;
  return {
    size,
    method,
    flags: header.flags,
    maxMemory: settings.limits.codecMemory,
    threads: settings.threads,
    signal,
  };
}

function explain(error: unknown, entry: ZipEntry, place: string | undefined): ZipError {
  const { code, message, expected, actual, cause } = toZipError(error, 'BAD_DATA');
  const damage = /BAD_DATA|(CRC|SIZE)_MISMATCH|AUTH/.test(code);
  let text = message.startsWith(`${entry.name}: `) ? message.slice(entry.name.length + 2) : message;
  if (!(error instanceof ZipError)) text = `The compressed data is damaged (${text})`;
  if (damage && entry.encryption === 'zipcrypto') text += '; the password may be wrong';
  if (damage && place) text += `; check volume ${place}`;
  return new ZipError(code, text, { entry: entry.name, expected, actual, cause });
}

export interface DecodeOptions extends ContentOptions {
  readonly observers?: readonly ContentObserver<void>[];
  readonly trial?: PasswordTrial;
  /** The volumes that hold the data. */
  readonly place?: string;
  /** Called when the codec has finished, before the rest of its input is drained. */
  readonly onCodecEnd?: () => void;
}

/** `undefined` for an entry that is not encrypted. */
export function decryptionOf(
  entry: ZipEntry,
  options: DecryptOptions,
): Promise<(stored: Chunks) => Chunks> | undefined {
  const { encryption, settings, name } = entry;
  return encryption && findCipher(settings.ciphers, encryption, name).decryption(entry, options);
}

/** The chunk that completes the content comes only after every check has passed. */
export async function* decode(
  stored: Chunks,
  entry: ZipEntry,
  options: DecodeOptions,
): AsyncGenerator<Uint8Array> {
  const { signal = entry.settings.signal, observers = [] } = options;
  const decrypt = await decryptionOf(entry, options);
  const codec = codecFor(entry);
  const input = (decrypt ? decrypt(stored) : stored)[Symbol.asyncIterator]();
  const verifier = new Verifier(entry);
  const totalBytes = entry.header.size === Infinity ? undefined : entry.size;
  let last: Uint8Array | undefined;
  try {
    try {
      for await (const chunk of codec?.decompress?.(lend(input), codecContext(entry, signal)) ??
        lend(input)) {
        await pace();
        signal?.throwIfAborted();
        if (chunk.length === 0) continue;
        verifier.update(chunk);
        for (const observer of observers) observer.update(chunk);
        options.onProgress?.({ entry: entry.name, bytes: verifier.bytes, totalBytes });
        if (last) yield last;
        last = verifier.bytes === totalBytes ? chunk : undefined;
        if (!last) yield chunk;
      }
    } catch (error) {
      // Altered ciphertext usually trips the codec first; the authentication code gives the true cause.
      if (entry.encryption?.startsWith('aes') && !signal?.aborted) await drain(lend(input));
      throw error;
    }
    options.onCodecEnd?.();
    // A codec may stop at its end mark, but authentication covers every byte.
    await drain(lend(input));
    verifier.finish();
    for (const observer of observers) await observer.finish();
  } catch (error) {
    signal?.throwIfAborted();
    if (last && options.keepBroken && !entry.encryption) yield last;
    throw explain(error, entry, options.place);
  } finally {
    await input.return?.();
  }
  if (last) yield last;
}

/**
 * The same for a small, unencrypted entry in one step, which is several times faster. The result is the
 * caller's own. It is `undefined` when this way does not apply or fails: `decode` then tells why.
 */
export async function decodeWhole(stored: Uint8Array, entry: ZipEntry): Promise<Uint8Array | undefined> {
  if (entry.encryption || entry.size > CHUNK_SIZE) return;
  try {
    const codec = codecFor(entry);
    const context = Object.assign(codecContext(entry), { size: entry.size });
    const content = codec ? await codec.decompressBytes?.(stored, context) : new Uint8Array(stored);
    if (!content) return;
    const verifier = new Verifier(entry);
    verifier.update(content);
    verifier.finish();
    return content;
  } catch {
    return;
  }
}
