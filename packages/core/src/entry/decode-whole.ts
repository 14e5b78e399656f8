// Decoding a small entry that is not encrypted in one call, which is several times faster than `decode`.
import { type Allocate, CHUNK_SIZE, copyOf, inOnePiece, inOwnBuffer } from '../base/bytes.js';
import { type Awaitable, isPromise, unlessFailed } from '../base/steps.js';
import { METHOD_STORE } from '../format/constants.js';
import type { Codec } from '../plugins/codec.js';
import { codecContext, codecFor } from './decode.js';
import type { ZipEntry } from './entry.js';
import { findCodec } from './settings.js';
import { Verifier } from './verify.js';

/** The member of the entry's codec that takes it in one call, if there is one. */
export function wholeCall({ method, settings }: ZipEntry): object | undefined {
  return findCodec(settings, method)?.[settings.isSync ? 'decompressSync' : 'decompressBytes'];
}

export function decodesWhole(entry: ZipEntry): boolean {
  if (entry.encryption || entry.size > CHUNK_SIZE) return false;
  return entry.method === METHOD_STORE || entry.compressedSize === 0 || !!wholeCall(entry);
}

function decompress(
  codec: Codec,
  stored: Uint8Array,
  entry: ZipEntry,
  allocate: Allocate | undefined,
): Awaitable<Uint8Array> | undefined {
  const context = Object.assign(codecContext(entry, allocate), { size: entry.size });
  if (!entry.settings.isSync) return codec.decompressBytes?.(stored, context);
  const parts: Uint8Array[] = [];
  let length = 0;
  for (const part of codec.decompressSync?.([stored], context) ?? []) {
    length += part.length;
    if (length > entry.size) return;
    parts.push(part);
  }
  return inOnePiece(parts);
}

/** The content, for the caller to keep. It is `undefined` when this way does not apply or fails: `decode` then tells why. */
export function decodeWhole(
  stored: Uint8Array,
  entry: ZipEntry,
  allocate?: Allocate,
): Awaitable<Uint8Array | undefined> {
  if (!decodesWhole(entry)) return;
  const checked = (content: Uint8Array): Uint8Array | undefined => {
    // With the size check off, only the long way counts such content against the limits.
    if (content.length > entry.size) return;
    const verifier = new Verifier(entry);
    verifier.update(content);
    verifier.finish();
    if (content.buffer === stored.buffer) return copyOf(content, allocate);
    return allocate ? content : inOwnBuffer(content);
  };
  return unlessFailed(() => {
    const codec = codecFor(entry);
    const output = codec ? decompress(codec, stored, entry, allocate) : stored;
    return isPromise(output) ? output.then(checked) : output && checked(output);
  });
}
