import { concat } from '../base/bytes.js';
import { type AnySource, bytesSource, readExact } from '../base/source.js';
import { countBelow } from '../directory/directory.js';
import type { Source } from '../plugins/storage.js';

/** Ranges of other sources, side by side. It owns every source that it is told to hold. */
export class Splice implements Source {
  size = 0;
  readonly #starts: number[] = [];
  readonly #parts: { source: AnySource; start: number; length: number }[] = [];
  readonly #held: AnySource[] = [];

  hold(source: AnySource): void {
    this.#held.push(source);
  }

  /** Appends bytes or a range, and gives its position. */
  append(from: AnySource | Uint8Array, start = 0, end?: number): number {
    const source = ArrayBuffer.isView(from) ? bytesSource(from) : from;
    const length = (end ?? source.size) - start;
    const position = this.size;
    if (length > 0) {
      this.#starts.push(position);
      this.#parts.push({ source, start, length });
      this.size += length;
    }
    return position;
  }

  async read(position: number, wanted: number): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    const end = Math.min(position + wanted, this.size);
    for (let at = position, index = countBelow(this.#starts, at + 1) - 1; at < end; index++) {
      const { source, start, length } = this.#parts[index];
      const offset = at - this.#starts[index];
      const taken = Math.min(length - offset, end - at);
      chunks.push(await readExact(source, start + offset, taken));
      at += taken;
    }
    return chunks.length === 1 ? chunks[0] : concat(chunks);
  }

  async close(): Promise<void> {
    await Promise.all(this.#held.splice(0).map((source) => source.close()));
  }
}
