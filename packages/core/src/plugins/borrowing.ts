/**
 * Marks a function as one that keeps none of its input. Core then reuses the buffers, since fresh memory costs as much
 * as the copy into it. The mark is on the function, so a wrapper that keeps what it is given does not inherit it.
 *
 * @remarks
 * A transaction's `write` may have the mark if it is done with its bytes when it ends, as a write to a file is.
 * A codec's `compress` or `decompress`, in any form, may have it if its output is never a view of its input, and
 * it is done with a chunk when it pulls the second one after it, or ends.
 */
export function borrowing<Call extends (input: never, context: never) => unknown>(call: Call): Call {
  return Object.assign(call, { borrows: true });
}

export function borrows(call: object | undefined): boolean {
  return !!call && 'borrows' in call;
}
