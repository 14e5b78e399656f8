// An existing entry's bytes on their way into another archive.
import type { Chunks } from '../base/chunks.js';
import type { ZipEntry } from '../entry/entry.js';
import { inHead, type Located, storedBytes } from '../entry/locate.js';
import type { WriteContext } from './job.js';
import { LARGE_WRITE, MOST_COPIED } from './output.js';
import { writeData } from './write-entry.js';

/** Gives a function that reports an entry's share of the progress as its `length` stored bytes go by. */
function progressOf(entry: ZipEntry, length: number, context: WriteContext): (count: number) => void {
  let done = 0;
  let reported = 0;
  return (count) => {
    done += count;
    const share = Math.floor(entry.size * (done / length));
    context.report(entry.name, share - reported);
    reported = share;
  };
}

export async function* reporting(
  chunks: Chunks,
  entry: ZipEntry,
  length: number,
  context: WriteContext,
): Chunks {
  const advance = progressOf(entry, length, context);
  for await (const chunk of chunks) {
    advance(chunk.length);
    yield chunk;
  }
}

export function storedRange(
  located: Located,
  from: number,
  to: number,
  entry: ZipEntry,
  context: WriteContext,
): Uint8Array | Chunks {
  const whole = inHead(located, from, to);
  if (whole) context.report(entry.name, entry.size);
  return whole ?? reporting(storedBytes(located, from, to), entry, to - from, context);
}

/** Writes an entry from its local header up to `end`, as it is. Its source must stay open until the output settles. */
export async function writeVerbatim(
  located: Located,
  end: number,
  entry: ZipEntry,
  context: WriteContext,
): Promise<void> {
  const { output, signal } = context;
  const { source, start } = located;
  if (!output.canCopy || end - start < LARGE_WRITE) {
    return writeData(output, storedRange(located, start, end, entry, context), signal);
  }
  const advance = progressOf(entry, end - start, context);
  for (let at = start; at < end; at += MOST_COPIED) {
    const length = Math.min(MOST_COPIED, end - at);
    await output.copy(source, at, length);
    advance(length);
  }
}
