import type { Steps } from '../../base/steps.js';
import { descriptorLength } from '../../entry/locate.js';
import { FLAG_MASKED, LOCAL_LENGTH, METHOD_STORE } from '../../format/constants.js';
import { declaredAlignment, isPadded, parseLocal } from '../../format/local-header.js';
import type { Snapshot } from '../../reader/snapshot.js';

/**
 * Tells which entries can move as a plain range of bytes: those that reach up to the next entry, and ask for
 * no alignment. Only the local header shows that, and reading each would bring a remote archive's small entries
 * through the client. So one header is read for each shape of entry, and answers for the others of that shape.
 */
export class Extents {
  readonly #shapes = new Map<string, boolean>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly isContainer = false,
  ) {}

  *isPlain(index: number): Steps<boolean> {
    const { directory } = this.snapshot;
    const { name, extra, compressedSize, flags, versionMadeBy, method } = directory.header(index);
    if (this.isContainer && method === METHOD_STORE && name.at(-1) !== 0x2f) return false;
    // What the directory does not account for: local extra data, a descriptor, and any dead space.
    const slack =
      directory.boundary(index) - directory.positions[index] - LOCAL_LENGTH - name.length - compressedSize;
    const shape = `${slack} ${extra.length} ${flags} ${versionMadeBy}`;
    return this.#shapes.get(shape) ?? (yield* this.#read(index, shape));
  }

  *#read(index: number, shape: string): Steps<boolean> {
    const entry = this.snapshot.entry(index);
    const located = yield* this.snapshot.locate(entry, false);
    const local = parseLocal(located.head);
    const end = located.dataEnd + ((yield* descriptorLength(located, entry, local)) ?? Infinity);
    const isPlain =
      end === this.snapshot.directory.boundary(index) &&
      declaredAlignment(local.extra) === 1 &&
      !isPadded(local) &&
      !(local.flags & FLAG_MASKED);
    // In the room of so much more local extra data, another entry of this shape could hide a dead one.
    if (local.extra.length <= entry.header.extra.length + LOCAL_LENGTH) this.#shapes.set(shape, isPlain);
    return isPlain;
  }
}
