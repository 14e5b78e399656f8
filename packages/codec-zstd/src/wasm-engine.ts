import { ZipError } from '@zipwright/core';
import { BLOCK_SIZE, type Coder, type Engine } from './engine.js';

// The library's public class shares one stream among all callers and copies its output through a
// plain array. So this file calls the bindings under it, and package.json pins the exact version.
type Call = (target: number, room: number, source: number, length: number) => number;

interface Stream {
  setCompressionLevel(level: number): void;
  compressChunk: Call;
  compressEnd(target: number, room: number): number;
  decompressChunk: Call;
  delete(): void;
}

interface Bindings {
  HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(address: number): void;
  zstd: {
    new (): Stream;
    compress(target: number, room: number, source: number, length: number, level: number): number;
    compressBound(length: number): number;
    isError(result: number): number;
    getErrorName(result: number): string;
  };
}

/** A module with nothing in it: the magic number and the version. */
const EMPTY_MODULE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

/** The library loads once, so its memory needs room only once. */
let hasFoundRoom = false;

/** Tries a memory like the library's, which would print its failure. V8 collects this one when it needs the room. */
function findRoom(): void {
  if (hasFoundRoom) return;
  try {
    new WebAssembly.Memory({ initial: 258, maximum: 32_768 });
  } catch (cause) {
    const message = "There is too little address space for Zstandard's WebAssembly memory";
    const advice =
      'Raise `ulimit -v`, use Node 22.15 or later, or from Node 20.15 on set NODE_OPTIONS=--disable-wasm-trap-handler';
    throw new ZipError('UNSUPPORTED_METHOD', message, { cause, remedy: { kind: 'addressSpace', advice } });
  }
  hasFoundRoom = true;
}

async function loadBindings(load: () => Promise<unknown>): Promise<Bindings> {
  // The library takes typed arrays to be little-endian, and prints its failure where they are not.
  if (new Uint8Array(Uint16Array.of(1).buffer)[0] !== 1) {
    const message = 'On a big-endian processor, Zstandard needs Node 22.15 or later';
    throw new ZipError('UNSUPPORTED_METHOD', message);
  }
  try {
    // Asking first spares loading the library, which would also print its failure.
    await WebAssembly.compile(Uint8Array.from(EMPTY_MODULE));
  } catch (cause) {
    const message =
      'Zstandard needs to compile WebAssembly, which this runtime forbids. Cloudflare Workers always do, ' +
      "and a content security policy does unless it allows 'wasm-unsafe-eval'";
    throw new ZipError('UNSUPPORTED_METHOD', message, { cause });
  }
  findRoom();
  try {
    const library = await load();
    return (library as { _mainModule: { _module: Bindings } })._mainModule._module;
  } catch (cause) {
    throw new ZipError('UNSUPPORTED_METHOD', `Zstandard's WebAssembly did not load: ${cause}`, { cause });
  }
}

/** `load` gives an instance of the library's public class. */
export async function loadWasm(load: () => Promise<unknown>): Promise<Engine> {
  const bindings = await loadBindings(load);
  const { zstd } = bindings;

  /** Lends `bytes` and `room` for output to one call, and copies out what it wrote. */
  function run(bytes: Uint8Array, room: number, call: Call): Uint8Array {
    const source = bindings._malloc(bytes.length + room) >>> 0;
    if (source === 0) throw new ZipError('LIMIT_EXCEEDED', "Zstandard's WebAssembly memory is full");
    try {
      const target = source + bytes.length;
      bindings.HEAPU8.set(bytes, source);
      const result = call(target, room, source, bytes.length);
      if (zstd.isError(result)) throw new Error(`Zstandard failed: ${zstd.getErrorName(result)}`);
      return bindings.HEAPU8.slice(target, target + result);
    } finally {
      bindings._free(source);
    }
  }

  return {
    maxWindow: 1 << 27,
    encoder(level): Coder {
      const stream = new zstd();
      stream.setCompressionLevel(level);
      const room = zstd.compressBound(2 * BLOCK_SIZE);
      return {
        push(bytes, last) {
          const output = [run(bytes, room, (...range) => stream.compressChunk(...range))];
          if (last) output.push(run(new Uint8Array(), room, (target) => stream.compressEnd(target, room)));
          return output;
        },
        close: () => stream.delete(),
      };
    },
    decoder(): Coder {
      const stream = new zstd();
      return {
        // This binding reports a failure as no output, which the caller looks for.
        push: (bytes) => [run(bytes, BLOCK_SIZE, (...range) => stream.decompressChunk(...range))],
        close: () => stream.delete(),
      };
    },
    encode: (bytes, level) =>
      run(bytes, zstd.compressBound(bytes.length), (...range) => zstd.compress(...range, level)),
  };
}
