import { constants, deflateRaw, deflateRawSync, type ZlibOptions } from 'node:zlib';
import type { Settings } from '../settings.js';
import { isIncompressible } from './probe.js';

/** Below this, the trip to the thread pool costs more than it frees, and the probe has too little to go on. */
const SMALL = 16 * 1024;
/** The part of its window that zlib keeps back from matches. */
const LOOKAHEAD = 262;
const STORED_MAX = 0xffff;
const STORED_HEADER = 5;

/** A piece of input that deflates on its own to a whole number of bytes. */
export interface Block {
  bytes: Uint8Array;
  /** The input just before `bytes`, which matches may refer to. */
  history?: Uint8Array;
  last: boolean;
}

/** RFC 1951, 3.2.4. */
function store({ bytes, last }: Block): Uint8Array {
  const count = Math.ceil(bytes.length / STORED_MAX) || 1;
  const output = Buffer.allocUnsafe(bytes.length + count * STORED_HEADER);
  for (let index = 0; index < count; index++) {
    const part = bytes.subarray(index * STORED_MAX, (index + 1) * STORED_MAX);
    const at = index * (STORED_MAX + STORED_HEADER);
    output[at] = last && index === count - 1 ? 1 : 0;
    output.writeUInt16LE(part.length, at + 1);
    output.writeUInt16LE(part.length ^ 0xffff, at + 3);
    output.set(part, at + STORED_HEADER);
  }
  return output;
}

/**
 * The default aims at the size that `zip` makes. On text, Node's zlib reaches that at level 5, in 70% of
 * the time of level 6. On binary data it falls short, and the shorter blocks of memory level 6 make up.
 */
function automatic(bytes: Uint8Array): Pick<Settings, 'level' | 'memLevel'> {
  return bytes.subarray(0, 4096).includes(0) ? { level: 6, memLevel: 6 } : { level: 5, memLevel: 7 };
}

export function deflateBlock(
  block: Block,
  settings: Settings,
  threads: number | undefined,
): Uint8Array | Promise<Uint8Array> {
  const { bytes, history, last } = block;
  const small = bytes.length < SMALL;
  if (settings.level === 0 || (!small && isIncompressible(bytes, history))) return store(block);
  // Tables no larger than the input needs give the same matches, and small entries a third less time.
  const neededBits = 32 - Math.clz32(bytes.length + (history?.length ?? 0) + LOOKAHEAD);
  const { level, memLevel } = settings.automatic ? automatic(bytes) : settings;
  const options: ZlibOptions = {
    level,
    strategy: settings.strategy,
    windowBits: Math.min(settings.windowBits, neededBits),
    memLevel: Math.min(memLevel, neededBits - 6),
    dictionary: history,
    finishFlush: last ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
    // Room for all the output, so that it takes one call and no joining.
    chunkSize: bytes.length + (bytes.length >> 10) + constants.Z_MIN_CHUNK,
  };
  if (small || threads === 1) return deflateRawSync(bytes, options);
  return new Promise((resolve, reject) => {
    deflateRaw(bytes, options, (error, output) => (error ? reject(error) : resolve(output)));
  });
}
