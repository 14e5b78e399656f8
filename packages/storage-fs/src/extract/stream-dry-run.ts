import { type Steps, wait } from '@zipwright/core/plugin';
import type { NewFile, StreamDestination } from './destination.js';
import { DryRun } from './dry-run.js';
import { FileContent } from './file-content.js';
import { LONGEST_TARGET } from './link-targets.js';

const MOST_HELD = 64 << 20;

interface ImaginedFile {
  readonly index: number;
  readonly size: number;
  /** The content, with a character for each byte, if it is held. */
  readonly text: string | undefined;
}

export class StreamDryRun extends DryRun implements StreamDestination {
  readonly #files = new Map<string, ImaginedFile>();
  #held = 0;

  /** A stream tells sizes only as it is read, and has to pass anyway. */
  override *write(
    file: NewFile,
    content: Uint8Array | FileContent,
    count: (bytes: number, isLast: boolean) => void,
  ): Steps {
    let [size, text] = [0, ''];
    if (content instanceof FileContent) {
      try {
        for (let chunk = yield* content.next(); chunk; chunk = yield* content.next()) {
          count(chunk.length, false);
          size += chunk.length;
          if (size <= LONGEST_TARGET) text += Buffer.from(chunk).toString('latin1');
          content.release(chunk);
        }
      } finally {
        yield* content.close();
      }
    }
    this.imagine(file.path, 'other');
    const held = size <= LONGEST_TARGET ? this.#hold(text) : undefined;
    this.#files.set(file.path, { index: file.entry.index, size, text: held });
  }

  sizeOf(path: string): number {
    return this.#fileAt(path).size;
  }

  contentOf(path: string): Uint8Array | undefined {
    const { text } = this.#fileAt(path);
    return text === undefined ? undefined : Buffer.from(text, 'latin1');
  }

  withdraw(path: string): void {
    this.takeBack(path, this.#fileAt(path).index);
  }

  move(from: string, to: string): Steps {
    this.imagine(to, 'other');
    this.#files.set(to, this.#fileAt(from));
    return wait(this.withdraw(from));
  }

  setMetadata(): void {}

  keepOld(): void {}

  restoreOld(): void {}

  dropOld(): void {}

  #fileAt(path: string): ImaginedFile {
    return this.#files.get(path) as ImaginedFile;
  }

  #hold(content: string): string | undefined {
    // A NUL alone is refused as the whole would be.
    const text = content.includes('\0') ? '\0' : content;
    // Lines of text are hardly ever a target, so they leave room for what is.
    if (this.#held + text.length > (text.includes('\n') ? MOST_HELD / 2 : MOST_HELD)) return;
    this.#held += text.length;
    return text;
  }
}
