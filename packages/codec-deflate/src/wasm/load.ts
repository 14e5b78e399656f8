import { canAffordWasm } from '@zipwright/threads';
import { KERNELS } from '../embedded.js';
import { type WasmEngine, wasmEngine } from './engine.js';

/** The engine, unless the runtime has no WebAssembly with SIMD or forbids it. */
export interface LoadedWasm {
  engine?: WasmEngine;
  /** Set while the engine is still on its way. It never rejects. */
  pending?: Promise<void>;
  /** Whether there is no engine for want of address space, of which its memory reserves 10 GiB. */
  isShortOfMemory?: boolean;
}

let loaded: LoadedWasm | undefined;

function decodeHex(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length / 2);
  for (let at = 0; at < bytes.length; at++) {
    // The codes of a to f end in 1 to 6, and have a bit set that those of digits lack.
    const high = text.charCodeAt(2 * at);
    const low = text.charCodeAt(2 * at + 1);
    bytes[at] = 16 * ((high & 15) + 9 * (high >> 6)) + (low & 15) + 9 * (low >> 6);
  }
  return bytes;
}

async function compileLater(result: LoadedWasm, binary: Uint8Array<ArrayBuffer>): Promise<void> {
  try {
    result.engine = wasmEngine(await WebAssembly.instantiate(binary));
  } catch (error) {
    result.isShortOfMemory = error instanceof RangeError;
  }
  result.pending = undefined;
}

function compile(): LoadedWasm {
  const binary = decodeHex(KERNELS);
  const result: LoadedWasm = {};
  try {
    const module = new WebAssembly.Module(binary);
    result.engine = wasmEngine({ module, instance: new WebAssembly.Instance(module) });
  } catch (error) {
    // Before version 115, Chromium compiles no more than 4 KB synchronously on a page's own thread.
    if (error instanceof RangeError) result.pending = compileLater(result, binary);
  }
  return result;
}

/** Compiles the kernels when they are first needed, which takes about a millisecond. */
export function loadWasm(): LoadedWasm {
  loaded ??= canAffordWasm() ? compile() : { isShortOfMemory: true };
  return loaded;
}
