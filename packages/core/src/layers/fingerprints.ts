import { io, readRange } from '../base/source.js';
import { iterateAsync } from '../base/steps.js';
import type { Crc32 } from '../plugins/codec.js';
import type { Source } from '../plugins/storage.js';
import type { EntryFile } from './layers.js';
import type { Fingerprint, Manifest } from './manifest.js';

/** Measures entry files. It remembers their CRCs, so that a commit does not read them all again. */
export class Fingerprints {
  readonly #known = new Map<string, { version: string; crc32: number }>();

  constructor(private readonly crc32: Crc32) {}

  async checksum(path: string, source: Source, signal: AbortSignal | undefined): Promise<number> {
    const { version } = source;
    const known = this.#known.get(path);
    if (known && known.version === version) return known.crc32;
    let crc32 = 0;
    for await (const chunk of iterateAsync(readRange(source, 0, source.size), signal)) {
      crc32 = this.crc32(chunk, crc32);
    }
    if (version !== undefined) this.#known.set(path, { version, crc32 });
    return crc32;
  }

  async take({ path, storage, mtime }: EntryFile, signal: AbortSignal | undefined): Promise<Fingerprint> {
    const source = await io(() => storage.open({ signal }), signal);
    try {
      return { path, size: source.size, crc32: await this.checksum(path, source, signal), mtime: +mtime };
    } finally {
      await source.close();
    }
  }

  /** Makes a test of whether a file is still the one that a commit overruled. */
  matcher(
    manifest: Manifest,
    epoch: number | undefined,
    signal: AbortSignal | undefined,
  ): (file: EntryFile) => Promise<boolean> {
    const recorded = new Map(manifest.superseded.map((print) => [print.path, print]));
    // In a copy that lost the times every file looks new, and that must not undo commits.
    const timesHold = epoch !== undefined && epoch === manifest.epoch;
    return async (file) => {
      const then = recorded.get(file.path);
      // A copy that keeps times may round them the other way.
      if (!then || (timesHold && Math.abs(then.mtime - +file.mtime) > 1)) return false;
      const now = await this.take(file, signal);
      return now.size === then.size && now.crc32 === then.crc32;
    };
  }
}
