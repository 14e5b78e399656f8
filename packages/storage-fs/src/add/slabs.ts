// Memory for the content of small files, which is used again once a writer has consumed it. A fresh buffer
// for each file costs more, in page faults and garbage collection, than reading the file.

/** Room for the largest small file, and one byte more. */
const SLAB_SIZE = 2 << 20;

export interface Slab {
  readonly bytes: Uint8Array;
  used: number;
  loans: number;
}

export class Slabs {
  #current: Slab | undefined;
  readonly #free: Slab[] = [];

  /** The caller passes `slab` to `giveBack` when nobody uses `bytes` any longer. */
  lend(length: number): { readonly bytes: Uint8Array; readonly slab: Slab } {
    if (!this.#current || this.#current.used + length > SLAB_SIZE) {
      this.#current = this.#free.pop() ?? { bytes: new Uint8Array(SLAB_SIZE), used: 0, loans: 0 };
    }
    const slab = this.#current;
    slab.loans++;
    slab.used += length;
    return { bytes: slab.bytes.subarray(slab.used - length, slab.used), slab };
  }

  giveBack(slab: Slab): void {
    if (--slab.loans > 0) return;
    slab.used = 0;
    if (slab !== this.#current) this.#free.push(slab);
  }
}
