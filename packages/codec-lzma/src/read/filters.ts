import { ZipError } from '@zipwright/core';
import type { Steps } from '@zipwright/core/plugin';

/** Undoes one of the filters that xz applies before LZMA2. It owns the chunks and changes them in place. */
export function unfilter(steps: Steps, id: number, properties: Uint8Array): Steps {
  if (id === 3 && properties.length === 1) return undoDelta(steps, properties[0] + 1);
  if (id === 4 && (properties.length === 0 || properties.length === 4)) {
    return undoX86(
      steps,
      properties.reduceRight((start, byte) => (start << 8) | byte, 0),
    );
  }
  throw new ZipError(
    'UNSUPPORTED_METHOD',
    `xz filter ${id} is not supported: only LZMA2, delta and x86 are`,
    {
      actual: id,
    },
  );
}

function* undoDelta(steps: Steps, distance: number): Steps {
  const history = new Uint8Array(distance);
  let column = 0;
  for (const chunk of steps) {
    if (!ArrayBuffer.isView(chunk)) {
      yield chunk;
      continue;
    }
    for (let at = 0; at < chunk.length; at++) {
      history[column] += chunk[at];
      chunk[at] = history[column];
      if (++column === distance) column = 0;
    }
    yield chunk;
  }
}

function isSignByte(byte: number): boolean {
  return byte === 0 || byte === 0xff;
}

/** Makes the targets of x86 calls and jumps relative again. `start` is the address of the first byte. */
function* undoX86(steps: Steps, start: number): Steps {
  let address = start;
  let held: Uint8Array = new Uint8Array();
  // Bits 1 to 3 mark opcodes that were left alone that many bytes back; bits 5 to 7, those of them
  // whose operand looked like a near target.
  let recent = 0;
  for (const chunk of steps) {
    if (!ArrayBuffer.isView(chunk)) {
      yield chunk;
      continue;
    }
    const bytes = new Uint8Array(held.length + chunk.length);
    bytes.set(held);
    bytes.set(chunk, held.length);
    const view = new DataView(bytes.buffer);
    let at = 0;
    for (; at + 4 < bytes.length; at++) {
      recent = (recent & 0x77) << 1;
      if ((bytes[at] & 0xfe) !== 0xe8) continue;
      const near = isSignByte(bytes[at + 4]);
      if (!near || recent > 8 || recent === 6) {
        recent |= near ? 0x11 : 1;
        continue;
      }
      const next = address + at + 5;
      let target = (view.getInt32(at + 1, true) - next) | 0;
      const shift = 24 - 8 * (31 - Math.clz32(recent));
      if (recent !== 0 && isSignByte((target >>> shift) & 0xff))
        target = (target ^ ((256 << shift) - 1)) - next;
      view.setInt32(at + 1, (target << 7) >> 7, true);
      at += 4;
      recent = 0;
    }
    held = bytes.slice(at);
    address = (address + at) | 0;
    yield bytes.subarray(0, at);
  }
  yield held;
}
