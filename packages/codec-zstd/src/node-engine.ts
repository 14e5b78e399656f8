import type { Transform } from 'node:stream';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { BLOCK_SIZE, type Coder, type Engine } from './engine.js';

interface Options {
  chunkSize?: number;
  params: Record<number, number>;
}

/** What Node 22.15 added to `node:zlib`. */
interface ZlibWithZstd {
  createZstdCompress(options: Options): Transform;
  createZstdDecompress(options: Options): Transform;
  zstdCompress(bytes: Uint8Array, options: Options, done: (error: Error | null, frame: Buffer) => void): void;
  constants: { ZSTD_c_compressionLevel: number; ZSTD_d_windowLogMax: number };
}

/** The most that libzstd allows on every processor. */
const WINDOW_LOG = 30;

/** The engine in `node:zlib`, if this Node has it. */
export function nodeEngine(): Engine | undefined {
  if (!('createZstdCompress' in zlib)) return undefined;
  const { createZstdCompress, createZstdDecompress, zstdCompress, constants } =
    zlib as unknown as ZlibWithZstd;
  const at = (level: number): Options['params'] => ({ [constants.ZSTD_c_compressionLevel]: level });
  // Room for more than a block saves a second trip to the thread pool for each.
  const chunkSize = 2 * BLOCK_SIZE;
  return {
    maxWindow: 2 ** WINDOW_LOG,
    encoder: (level) => coderOf(createZstdCompress({ chunkSize, params: at(level) })),
    decoder: () =>
      coderOf(createZstdDecompress({ chunkSize, params: { [constants.ZSTD_d_windowLogMax]: WINDOW_LOG } })),
    encode: (bytes, level) => promisify(zstdCompress)(bytes, { params: at(level) }),
  };
}

function coderOf(stream: Transform): Coder {
  const output: Uint8Array[] = [];
  let fail: (error: Error) => void;
  stream.on('data', (chunk) => output.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length)));
  stream.on('error', (error) => fail(error));
  return {
    async push(bytes, last) {
      await new Promise<void>((resolve, reject) => {
        fail = reject;
        if (last) stream.once('end', resolve).end(bytes);
        else stream.write(bytes, (error) => (error ? reject(error) : resolve()));
      });
      // Output that has not flowed yet still belongs to this block.
      while (stream.read() !== null);
      return output.splice(0);
    },
    close: () => stream.destroy(),
  };
}
