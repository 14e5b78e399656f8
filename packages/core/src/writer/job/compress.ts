// The calls into a codec, in either API.
import { CHUNK_SIZE, inOnePiece } from '../../base/bytes.js';
import { collect, iteratorOf, lend, only } from '../../base/chunks.js';
import { type AnySource, readExact } from '../../base/source.js';
import {
  type Awaitable,
  type Chunks,
  iterateAsync,
  notSynchronous,
  runSteps,
  type Steps,
  wait,
} from '../../base/steps.js';
import type { Settings } from '../../entry/settings.js';
import { borrows } from '../../plugins/borrowing.js';
import type { Codec, CompressContext } from '../../plugins/codec.js';
import type { Content } from '../input/content.js';

function lacksSync({ name }: Codec): Error {
  return notSynchronous(`The ${name} codec has no compressSync`);
}

/** The codec only borrows `input`, and cannot end it. */
export function compress(
  input: Chunks,
  codec: Codec,
  context: CompressContext,
  { isSync }: Settings,
): Chunks {
  const output = codec[isSync ? 'compressSync' : 'compress']?.(lend(input), context);
  if (!output) throw lacksSync(codec);
  return iteratorOf(output);
}

/** `lent` may be the caller's buffer, which is written to again, so a codec that may keep it gets a copy. */
export function compressWhole(
  lent: Uint8Array,
  codec: Codec,
  context: CompressContext,
  settings: Settings,
): Awaitable<Uint8Array> {
  const call = settings.isSync ? codec.compressSync : (codec.compressBytes ?? codec.compress);
  const bytes = borrows(call) ? lent : new Uint8Array(lent);
  if (settings.isSync) {
    if (!codec.compressSync) throw lacksSync(codec);
    return inOnePiece([...codec.compressSync([bytes], context)]);
  }
  if (codec.compressBytes) return codec.compressBytes(bytes, context);
  return runSteps(collect(compress(iterateAsync(only(bytes)), codec, context, settings)));
}

const SAMPLE_SIZE = 0x8000;
const MOST_SAMPLES = 128;
/** How much of a stream is held back to learn whether all of it is incompressible. */
const LOOK_AHEAD = 0x1000000;

/** Whether large content seems to shrink. The first sample usually settles it. */
export function* shrinks(
  content: Content,
  codec: Codec,
  context: CompressContext,
  settings: Settings,
): Steps<boolean> {
  function* sampleShrinks(source: AnySource, at: number, length: number): Steps<boolean> {
    yield;
    const sample = yield* wait(readExact(source, at, Math.min(length, source.size - at)));
    const compressed = yield* wait(
      compressWhole(sample, codec, { ...context, size: sample.length }, settings),
    );
    return compressed.length < sample.length * 0.99;
  }
  if (yield* sampleShrinks((yield* content.peek(0)).source, 0, SAMPLE_SIZE)) return true;
  const { source, complete } = yield* content.peek(LOOK_AHEAD);
  // The rest of a long stream is unknown, and compressing in vain costs less than storing in error.
  // Sampling a remote input all over would take longer than compressing it, and storing it a second download.
  if (!complete || ('isRemote' in source && source.isRemote)) return true;
  const step = Math.max(4 * SAMPLE_SIZE, Math.ceil(source.size / MOST_SAMPLES));
  for (let at = source.size - SAMPLE_SIZE; at > 0; at -= step) {
    if (yield* sampleShrinks(source, at, SAMPLE_SIZE)) return true;
  }
  // Repeats that lie far apart show only in a long sample.
  return yield* sampleShrinks(source, 0, CHUNK_SIZE);
}
