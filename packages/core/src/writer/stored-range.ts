// An existing entry's bytes on their way into another archive.

import type { Chunks } from '../base/chunks.js';
import type { ZipEntry } from '../entry/entry.js';
import { inHead, type Located, storedBytes } from '../entry/locate.js';
import type { Source } from '../plugins/storage.js';
import type { WriteContext } from './job.js';
import { MOST_COPIED } from './output.js';
import { writeData } from './write-entry.js';

/** Gives a function that reports an entry's share of the progress as its `length` stored bytes go by. */
function progressOf(
  entry: Pick<ZipEntry, 'name' | 'size'>,
  length: number,
  context: WriteContext,
): (count: number) => void {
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

/** Writes a range that holds one entry, as it is. Its source must stay open until the output's copies finish. */
export async function copyRange(
  source: Source,
  start: number,
  end: number,
  entry: Pick<ZipEntry, 'name' | 'size'>,
  context: WriteContext,
): Promise<void> {
  const advance = progressOf(entry, end - start, context);
  for (let at = start; at < end; at += MOST_COPIED) {
    const length = Math.min(MOST_COPIED, end - at);
    await context.output.copy(source, at, length);
    advance(length);
  }
}

/** Writes an entry from its local header up to `end`, as it is. */
export function writeVerbatim(
  located: Located,
  end: number,
  entry: ZipEntry,
  context: WriteContext,
): Promise<void> {
  const { source, start } = located;
  return inHead(located, start, end) || !context.output.canCopy
    ? writeData(context.output, storedRange(located, start, end, entry, context), context.signal)
    : copyRange(source, start, end, entry, context);
}
