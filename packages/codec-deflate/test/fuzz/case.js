// One case of the fuzzing, which its seed alone decides. `node:zlib` is the judge.
import assert from 'node:assert/strict';
import * as zlib from 'node:zlib';
import { randomContent } from './content.js';
import { Random } from './random.js';
import { randomStream } from './streams.js';

/** The messages with which our inflaters refuse. Anything else, such as a trap, is a fault. */
const REFUSAL = /^(invalid |missing end-of-block|unexpected end of file|The data is longer)/;

const INTRUDER = zlib.deflateRawSync(randomContent(new Random(1), 3000));

function same(actual, expected, what) {
  assert.ok(Buffer.compare(actual, expected) === 0, what);
}

/** Cuts at random, and counts in `pulled` how far the latest chunk starts and ends. */
function* chunksOf(bytes, random, pulled = {}) {
  const bits = random.pick([bytes.length < 2000 ? 1 : 8, 8, 12, 20]);
  for (let at = 0; at < bytes.length; at = pulled.end) {
    pulled.start = at;
    pulled.end = at + random.sized(bits);
    yield bytes.subarray(at, pulled.end);
  }
}

function contentOf(random) {
  return randomContent(random, random.below(300) ? random.sized(14) : random.below(700_000));
}

function encoded(codec, random) {
  const content = contentOf(random);
  const context = { level: random.below(10), threads: 1 };
  const stream = Buffer.concat([...codec.compressSync(chunksOf(content, random), context)]);
  same(zlib.inflateRawSync(stream), content, 'zlib reads what we wrote');
  assert.ok(stream.length <= content.length * 1.01 + 16, 'the output hardly grows');
  // The memory now holds other leftovers than it did the first time.
  codec.crc32(randomContent(random, Math.min(content.length + 300, 5000)), 0);
  same(Buffer.concat([...codec.compressSync([content], context)]), stream, 'the same bytes again');
  if (zlib.crc32 && content.length > 0) {
    const previous = random.below(2 ** 32);
    assert.equal(codec.crc32(content, previous), zlib.crc32(content, previous));
  }
  return stream;
}

function encodedByZlib(_, random) {
  return zlib.deflateRawSync(contentOf(random), {
    level: random.below(10),
    strategy: random.below(5),
    memLevel: 1 + random.below(9),
  });
}

function mutated(stream, random) {
  const bytes = Uint8Array.from(stream);
  for (let left = 1 + random.sized(2); left > 0; left--) {
    // Most of the rules are in the header, which is at the start.
    const at = random.below(random.pick([bytes.length, Math.min(bytes.length, 80)]));
    const kind = random.below(8);
    if (kind === 0) return bytes.subarray(0, at);
    if (kind === 1) bytes.copyWithin(at, random.below(bytes.length));
    else bytes[at] ^= kind < 4 ? random.below(256) : 1 << random.below(8);
  }
  return bytes;
}

async function outcomeOf(work) {
  try {
    return await work();
  } catch (error) {
    if (!REFUSAL.test(error.message)) throw error;
  }
}

function zlibVerdict(stream) {
  try {
    const { buffer, engine } = zlib.inflateRawSync(stream, { info: true });
    return { content: buffer, end: engine.bytesWritten };
  } catch {
    return {};
  }
}

/** Throws if `codec` and zlib disagree, and otherwise says whether they took the stream. */
export async function runCase(codec, seed) {
  const random = new Random(seed);
  let stream = random.pick([encoded, encodedByZlib, () => randomStream(random)])(codec, random);
  if (random.below(2)) stream = mutated(stream, random);
  if (random.below(2)) stream = Buffer.concat([stream, randomContent(random, random.sized(7))]);
  const { content, end } = zlibVerdict(stream);

  const pulled = {};
  const streamed = await outcomeOf(() => {
    const parts = [];
    for (const part of codec.decompressSync(chunksOf(stream, random, pulled), {})) {
      parts.push(part);
      // Another entry uses the engine between two steps.
      if (parts.length < 20) [...codec.decompressSync([INTRUDER], {})];
    }
    return Buffer.concat(parts);
  });
  const size = content?.length ?? random.sized(20);
  const whole = await outcomeOf(() => codec.decompressBytes(stream, { size, threads: 1 }));
  if (!content) {
    assert.ok(!streamed && !whole, 'we refuse what zlib refuses');
    return false;
  }
  assert.ok(streamed && whole, 'we take what zlib takes');
  same(streamed, content, 'the streamed content');
  same(whole, content, 'the whole content');
  assert.ok(pulled.start < end && end <= pulled.end, 'the last chunk pulled holds the end');
  return true;
}
