import { crc32 } from '../base/crc32.js';
import { io, readExact } from '../base/source.js';
import { isMissing, ZipError } from '../errors.js';
import { checkOptions } from '../options.js';
import type { BeginOptions, Source, Storage, Transaction, VolumeSets } from '../plugins/storage.js';
import { warnOfUnknownOptions } from '../unknown-options.js';
import { begin } from '../writer/output/begin.js';
import { checkVolumeSize, cutter } from './cutter.js';
import { joinOnDemand, MOST_REQUESTS } from './joined-source.js';
import { dropMarker } from './unsplit.js';

/** Asks for a medium to be put in place. */
export interface VolumeRequest {
  /** The volume, from 0. Reading starts with the `last`, which tells how many there are. */
  readonly volume: number | 'last';
  /** The bytes that must be free on it; 0 when reading. */
  readonly needed: number;
}

/** What {@link spanned} takes. */
export interface SpannedOptions {
  /**
   * Resolves when the medium is in place. When writing, it may give the free space; too little makes it
   * be asked again. `false` cancels.
   */
  readonly onVolume: (request: VolumeRequest) => unknown;
  /** The most bytes to write to one medium. Without it, only the free space counts. */
  readonly size?: number;
}

/** Tells media apart, as far as that is possible without a label. */
async function fingerprint(source: Source): Promise<string> {
  const start = await readExact(source, 0, Math.min(source.size, 4096));
  return `${source.version} ${source.size} ${crc32(start, 0)}`;
}

async function ask({ onVolume }: SpannedOptions, volume: number | 'last', needed: number): Promise<number> {
  const answer = await onVolume({ volume, needed });
  if (answer === false)
    throw new ZipError('CANCELLED', 'The request for a volume was cancelled', { expected: volume });
  return typeof answer === 'number' ? Math.floor(answer) : Infinity;
}

function wrongVolume(expected: number, actual: number): ZipError {
  const message = `The medium holds volume ${actual + 1}, but volume ${expected + 1} needs another`;
  return new ZipError('WRONG_VOLUME', message, { expected, actual });
}

function beginSpanned(storage: Storage, options: SpannedOptions, beginOptions: BeginOptions): Transaction {
  if (typeof beginOptions.ifVersion === 'string') {
    throw new ZipError('UNSUPPORTED_OPERATION', 'Only a ZipWriter can write volumes');
  }
  const written: (string | undefined)[] = [];
  let current: Transaction | undefined;
  const medium = async (): Promise<string | undefined> => {
    const source = await io(() => storage.open()).catch((error) =>
      isMissing(error) ? undefined : Promise.reject(error),
    );
    return source && fingerprint(source).finally(() => source.close());
  };
  return cutter(
    {
      async start(volume, needed) {
        beginOptions.signal?.throwIfAborted();
        if (current) {
          await current.commit();
          written.push(await medium());
        }
        let free = 0;
        for (let asked = 0; free < needed && asked < MOST_REQUESTS; asked++) {
          free = await ask(options, volume, needed);
          beginOptions.signal?.throwIfAborted();
        }
        // Going on would overwrite a volume of this very set.
        const holds = await medium();
        if (holds && written.includes(holds)) throw wrongVolume(volume, written.indexOf(holds));
        current = await begin(storage, beginOptions);
        return Math.min(free, options.size ?? Infinity);
      },
      write: async (bytes) => current?.write(bytes),
      abort: async () => current?.abort(),
      async commit(count) {
        await current?.commit();
        if (count === 1) await dropMarker(storage);
      },
    },
    true,
  );
}

function spannedSets(storage: Storage, options: SpannedOptions): VolumeSets {
  return {
    open: (openWhole) => openWhole(),
    async openSplit(count, last) {
      const known = new Map([[await fingerprint(last), count - 1]]);
      let inPlace = count - 1;
      const open = async (volume: number): Promise<Source> => {
        if (volume !== inPlace) await ask(options, volume, 0);
        inPlace = -1;
        const source = await io(() => storage.open());
        const print = await fingerprint(source).catch((error) =>
          source.close().then(() => Promise.reject(error)),
        );
        // Volumes of equal bytes may stand in for each other, so only the last, which is unique, is refused.
        if (volume < count - 1 && known.has(print)) {
          await source.close();
          throw wrongVolume(volume, count - 1);
        }
        inPlace = volume;
        return source;
      };
      return joinOnDemand(count, last, (volume) => `${volume + 1}`, open);
    },
  };
}

/**
 * A storage for a set whose volumes bear one name on successive media, for writing and for reading.
 * Each medium is committed when it is full, so a failed write leaves the earlier ones written.
 */
export function spanned(storage: Storage, given: SpannedOptions): Storage {
  const options = checkOptions(given);
  warnOfUnknownOptions(options);
  if (options.size !== undefined) checkVolumeSize(options.size);
  return {
    crc32: storage.crc32,
    volumes: { name: '', open: () => storage.open(), sets: spannedSets(storage, options) },
    async open(openOptions) {
      await ask(options, 'last', 0);
      return storage.open(openOptions);
    },
    begin: storage.begin && (async (beginOptions) => beginSpanned(storage, options, beginOptions)),
  };
}
