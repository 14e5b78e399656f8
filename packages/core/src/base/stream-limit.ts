// A stream, which reads chunk after chunk, holds some megabytes from its first read to its last. So a new one starts
// only while few others wait for the source or for the processor: more would be no faster. It never waits for their
// consumers, which may be waiting for it.
import type { Source } from '../plugins/storage.js';
import { ignore } from './abort.js';
import { CHUNK_SIZE } from './bytes.js';
import { backlog, nextTurn } from './pace.js';

const MOST_WAITING = 16;
/** The processor may be busy with other work for ever, so a stream waits only so many turns of the event loop for it. */
const MOST_TURNS = 64;

/** Holds back the first chunk of a stream. All other reads go straight through. */
export function limitStreams(read: Source['read']): Source['read'] {
  const held = new Set<() => void>();
  /** Where the streams that have started will go on. */
  const positions = new Set<number>();
  let reading = 0;
  let isAdmitting = false;
  const isCrowded = (): boolean => reading + backlog() >= MOST_WAITING;

  async function admit(): Promise<void> {
    if (isAdmitting) return;
    isAdmitting = true;
    for (const start of held) {
      for (let turn = 0; turn < MOST_TURNS && isCrowded() && reading < MOST_WAITING; turn++)
        await nextTurn().catch(ignore);
      // The end of each of those reads calls this again.
      if (reading >= MOST_WAITING) break;
      held.delete(start);
      reading++;
      start();
    }
    isAdmitting = false;
  }

  return async (offset, length, until) => {
    const isChunk = length === CHUNK_SIZE;
    if (positions.delete(offset)) reading++;
    else if (!isChunk) return read(offset, length, until);
    else {
      await new Promise<void>((start) => {
        held.add(start);
        void admit();
      });
    }
    if (isChunk) positions.add(offset + length);
    try {
      return await read(offset, length, until);
    } finally {
      reading--;
      void admit();
    }
  };
}
