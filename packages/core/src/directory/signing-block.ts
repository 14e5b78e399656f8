// Android's signatures lie in a block between the entries and the directory, and cover both.
import { u64Rounded } from '../base/bytes.js';
import { type AnySource, readExact } from '../base/source.js';
import { type Steps, wait } from '../base/steps.js';
import type { Directory } from './directory.js';

const MAGIC = 'APK Sig Block 42';
/** The block starts with a size that leaves itself out, and ends with that size and the magic. */
const SIZE_LENGTH = 8;
const FOOTER_LENGTH = 24;

export function isSigningBlockEnd(last: Uint8Array): boolean {
  return String.fromCharCode(...last) === MAGIC;
}

/** 0 if the archive has no such block. */
export function* signingBlockLength(source: AnySource, { dataEnd }: Directory): Steps<number> {
  if (dataEnd < FOOTER_LENGTH) return 0;
  const footer = yield* wait(readExact(source, dataEnd - FOOTER_LENGTH, FOOTER_LENGTH));
  const length = SIZE_LENGTH + u64Rounded(footer, 0);
  return isSigningBlockEnd(footer.subarray(SIZE_LENGTH)) && length <= dataEnd ? length : 0;
}
