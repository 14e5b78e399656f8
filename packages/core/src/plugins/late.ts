// Stand-ins for plug-ins that most archives never need, so that a program starts without loading them.
import { ZipError } from '../errors.js';
import type { Codec } from './codec.js';

/** The ways to get a plug-in. */
export interface Loader<Plugin> {
  /** Usually by `import()`. */
  load(): Promise<Plugin>;
  /** For the synchronous API. */
  loadSync?(): Plugin;
}

/** The calls that a codec may have. Core tells what it can do by which of them are there. */
export type CodecCall = 'compress' | 'compressBytes' | 'compressSync' | 'decompress' | 'decompressSync';

/** Makes the plug-in once, by whichever way it is first asked for. */
export function loadOnce<Plugin>(loader: Loader<Plugin>): Required<Loader<Required<Plugin>>> {
  let plugin: Plugin | undefined;
  return {
    async load() {
      plugin ??= await loader.load();
      return plugin as Required<Plugin>;
    },
    loadSync() {
      plugin ??= loader.loadSync?.();
      if (!plugin) throw new ZipError('UNSUPPORTED_OPERATION', 'The plug-in cannot be loaded synchronously');
      return plugin as Required<Plugin>;
    },
  };
}

/** A stand-in that loads a codec when an entry first needs it. `facts` and `calls` must be those of the real one. */
export function lateCodec(
  facts: Pick<Codec, 'name' | 'method' | 'aliases' | 'versionNeeded' | 'stopsAtEnd' | 'flags'>,
  calls: readonly CodecCall[],
  loader: Loader<Codec>,
): Codec {
  const { load, loadSync } = loadOnce(loader);
  const all: Pick<Codec, CodecCall> = {
    async *compress(input, context) {
      yield* (await load()).compress(input, context);
    },
    async *decompress(input, context) {
      yield* (await load()).decompress(input, context);
    },
    compressBytes: async (input, context) => (await load()).compressBytes(input, context),
    compressSync: (input, context) => loadSync().compressSync(input, context),
    decompressSync: (input, context) => loadSync().decompressSync(input, context),
  };
  return { ...facts, ...Object.fromEntries(calls.map((call) => [call, all[call]])) };
}

/**
 * Gives one of Node's own modules, at once. Pass `Module` from `node:module`, which Node before 20.16 needs. webpack would
 * rewrite a `createRequire` that is imported by name.
 */
export function loadBuiltin(
  name: string,
  Module: { createRequire(from: string): (name: string) => unknown },
): unknown {
  const { process } = globalThis as unknown as {
    process: { execPath: string; getBuiltinModule?(name: string): unknown };
  };
  return process.getBuiltinModule?.(name) ?? Module.createRequire(process.execPath)(name);
}
