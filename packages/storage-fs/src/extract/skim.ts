// The dry run's pass over a stream. Only the central directory, at the end, tells which entries are symlinks. So the
// content of every entry that is short enough to be a target is held until then.
import type { ZipEntry, ZipStreamReader } from '@zipwright/core';
import { type Steps, wait } from '@zipwright/core/plugin';
import { checkOpens } from './dry-run.js';
import type { FileContent } from './file-content.js';
import { closingOnAbort, currentContent, forEach } from './from-stream.js';
import type { EntryReader } from './from-view.js';
import { LONGEST_TARGET } from './link-targets.js';
import type { ExtractOptions } from './options.js';
import type { Catalog } from './selector.js';

const MOST_HELD = 64 << 20;

/** The content, with a character for each byte, unless no target can be that long. */
function* readShort(content: FileContent): Steps<string | undefined> {
  let text = '';
  try {
    for (let chunk = yield* content.next(); chunk; chunk = yield* content.next()) {
      if (text.length + chunk.length > LONGEST_TARGET) return undefined;
      text += Buffer.from(chunk).toString('latin1');
    }
  } finally {
    yield* content.close();
  }
  return text;
}

class PossibleTargets {
  readonly #byIndex = new Map<number, string>();
  #held = 0;

  hold({ index }: ZipEntry, content: string): void {
    // A NUL alone is refused as the whole would be.
    const text = content.includes('\0') ? '\0' : content;
    // Lines of text are hardly ever a target, so they leave room for what is.
    if (this.#held + text.length > (text.includes('\n') ? MOST_HELD / 2 : MOST_HELD)) return;
    this.#held += text.length;
    this.#byIndex.set(index, text);
  }

  of({ index, name }: ZipEntry, { onWarning }: ExtractOptions): Uint8Array | undefined {
    const text = this.#byIndex.get(index);
    if (text !== undefined) return Buffer.from(text, 'latin1');
    const message = `${name}: A dry run over so long a stream cannot check where this symlink points`;
    onWarning?.({ code: 'SKIPPED', message, entry: name });
  }
}

/** Passes over the entries and gives the central directory. An entry that would not open fails in its turn. */
export function* skim(
  reader: ZipStreamReader,
  options: ExtractOptions,
): Steps<Pick<Catalog, 'entries' | 'entryAt'> & EntryReader> {
  const entries = new Map<number, ZipEntry>();
  const failures = new Map<number, unknown>();
  const targets = new PossibleTargets();
  const makesLinks = options.symlinks !== 'skip' && options.symlinks !== 'text';
  function* look(entry: ZipEntry): Steps {
    const content = currentContent(reader, entry, options);
    const isLong = entry.size > LONGEST_TARGET && entry.size < Infinity;
    try {
      if (isLong || !makesLinks) return yield* checkOpens(entry, content);
      const text = yield* readShort(content);
      if (text !== undefined) targets.hold(entry, text);
    } catch (error) {
      failures.set(entry.index, error);
    }
  }
  function* read(): Steps {
    yield* forEach(reader.entries(), look);
    yield* forEach(reader.directory(), (entry) => wait(void entries.set(entry.index, entry)));
  }
  function checkOpened({ index }: ZipEntry): void {
    if (failures.has(index)) throw failures.get(index);
  }
  yield* closingOnAbort(reader, options.signal, read());
  return {
    entries: () => entries.values(),
    entryAt: (index) => entries.get(index),
    bytes(entry) {
      checkOpened(entry);
      return targets.of(entry, options);
    },
    chunks(entry) {
      checkOpened(entry);
      return [].values();
    },
  };
}
