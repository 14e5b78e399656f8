import type { Disk, Stats } from './disk.js';
import { attempt, explained } from './failures.js';
import { placeMarker } from './markers.js';
import { initialMode } from './permissions.js';
import { type Place, temporaryPath } from './place.js';
import { remove, writeAt } from './transfer.js';

/** A new file being written. Its first `reserved` bytes are left for a header, and offsets start after them. */
export class DraftFile {
  readonly fd: number;
  size = 0;
  private isOpen = true;

  constructor(
    private readonly disk: Disk,
    readonly path: string,
    model: Stats | undefined,
    private readonly reserved = 0,
  ) {
    this.fd = disk.open(path, 'wx+', initialMode(model));
  }

  async append(bytes: Uint8Array): Promise<void> {
    await writeAt(this.disk, this.fd, this.reserved + this.size, bytes);
    this.size += bytes.length;
  }

  async patch(offset: number, bytes: Uint8Array): Promise<void> {
    checkPatch(offset, bytes, this.size);
    await writeAt(this.disk, this.fd, this.reserved + offset, bytes);
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.disk.close(this.fd);
  }
}

export function checkPatch(offset: number, bytes: Uint8Array, size: number): void {
  if (offset >= 0 && offset + bytes.length <= size) return;
  throw new RangeError('A patch must lie within the bytes that this transaction wrote.');
}

/** The life of a transaction's temporary path, which the next writer clears away if this one dies. */
export interface Draft {
  readonly path: string;
  /** Runs one call of the transaction. */
  step<T>(task: () => Promise<T>): Promise<T>;
  /** Ends the transaction and removes the path. It never rejects, and a second call does nothing. */
  discard(): Promise<void>;
}

/** `release` closes what is open and says whether the path may go. If not, the next writer deals with it. */
export async function startDraft(place: Place, release: (path: string) => Promise<boolean>): Promise<Draft> {
  const marker = await placeMarker(place, 'draft');
  const path = temporaryPath(place, marker.token);
  let discarded: Promise<void> | undefined;
  const discard = async (): Promise<void> => {
    const removable = await release(path).catch(() => false);
    if (removable && (await attempt(() => remove(place.disk, path)))) await marker.release();
    else marker.abandon();
  };
  return {
    path,
    async step(task) {
      if (discarded) throw new TypeError('The transaction has ended.');
      return explained('write', place.path, task);
    },
    discard: () => (discarded ??= discard()),
  };
}
