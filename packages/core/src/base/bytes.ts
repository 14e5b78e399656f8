import { ZipError } from '../errors.js';

export const EMPTY: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/** The unit of streaming, and the size up to which an entry is handled in one piece. */
export const CHUNK_SIZE = 0x100000;

export function u16(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function u32(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

/** Inexact past 2^53: for comparing, and for times. */
export function u64Rounded(bytes: Uint8Array, at: number): number {
  return u32(bytes, at) + u32(bytes, at + 4) * 2 ** 32;
}

export function u64(bytes: Uint8Array, at: number): number {
  const actual = u64Rounded(bytes, at);
  if (actual >= 2 ** 53) throw new ZipError('BAD_HEADER', 'A size or offset is past 2^53', { actual });
  return actual;
}

/** Always a new buffer. */
export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** Gives memory, which may have been used before. */
export type Allocate = (length: number) => Uint8Array;

export function copyOf(bytes: Uint8Array, allocate?: Allocate): Uint8Array {
  const copy = allocate?.(bytes.length);
  copy?.set(bytes);
  return copy ?? new Uint8Array(bytes);
}

/**
 * The bytes in a buffer that holds nothing else. Callers pass `bytes.buffer` on, and WebKit's file writer stores
 * the whole buffer behind a view.
 */
export function inOwnBuffer(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

/** Like `concat`, but a sole part is not copied. */
export function inOnePiece(parts: readonly Uint8Array[]): Uint8Array {
  return parts.length === 1 ? parts[0] : concat(parts);
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at === a.length && at === b.length;
}

/** A view of any buffer or typed array; `undefined` for anything else. */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  // No instanceof: the value may come from another realm, such as a frame or a test sandbox.
  return /ArrayBuffer]$/.test(Object.prototype.toString.call(value))
    ? new Uint8Array(value as ArrayBuffer)
    : undefined;
}
