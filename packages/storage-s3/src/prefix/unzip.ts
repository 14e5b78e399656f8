import { type Storage, type ZipEntry, ZipError, ZipReader, type ZipView } from '@zipwright/core';
import { checkLimit } from '@zipwright/core/plugin';
import { type Attributes, chosenAttributes } from '../attributes.js';
import { hasLostAccess, isRefusal } from '../failures.js';
import { Gate } from '../gate.js';
import { openObjectsIn } from '../open-objects.js';
import { fault, type ObjectAddress } from '../place.js';
import { Scope } from '../scope.js';
import { lookUpIfAllowed } from '../stored-object.js';
import { folderFrom, OBJECTS_AT_ONCE, type S3Prefix } from './options.js';
import { type KeyPlan, makePlan } from './plan.js';
import {
  checkAction,
  checkUnzipOptions,
  type UnzipPreview,
  type UnzipResult,
  type UnzipToPrefixOptions,
} from './unzip-options.js';
import { upload, weightOf } from './upload.js';

/** What the uploads that are under way may hold. */
const MOST_BYTES = 48 << 20;

/** `hidden` is `create` at a key that could not be looked at. */
type Action = UnzipPreview['action'] | 'hidden';
type Work = (entry: ZipEntry, place: ObjectAddress, signal: AbortSignal) => Promise<void>;

/** Whether every later entry would fail too. The total size is the one limit that names no entry. */
function endsEverything(error: ZipError): boolean {
  const isTotal = error.code === 'LIMIT_EXCEEDED' && error.entry === undefined;
  return (
    isTotal || hasLostAccess(error) || error.code === 'SOURCE_CHANGED' || isRefusal(error, 'NoSuchBucket')
  );
}

class Unzipping {
  readonly #archive: ZipView;
  readonly #folder: ObjectAddress;
  readonly #attributes: Attributes;
  readonly #options: UnzipToPrefixOptions;
  readonly #scope = new Scope();
  /** One for each entry under way. Listeners on one signal would make Node warn. */
  readonly #running = new Map<AbortController, Promise<void>>();
  /** The caller is asked about one object at a time, since that may be a question to a person. */
  #asking: Promise<unknown> = Promise.resolve();
  #firstFailure: ZipError | undefined;
  #failures = 0;

  constructor(archive: ZipView, to: S3Prefix, options: UnzipToPrefixOptions) {
    this.#archive = archive;
    this.#folder = folderFrom(to);
    this.#attributes = chosenAttributes(to);
    this.#options = options;
  }

  preview(): Promise<UnzipPreview[]> {
    return this.#withPlan(async (plan) => {
      const previews = new Map<number, UnzipPreview>();
      await this.#forEach(plan.keys, async (entry, place) => {
        const { name, type, size, index } = entry;
        const action = await this.#decide(entry, place);
        previews.set(index, {
          name,
          key: place.key,
          type,
          size,
          action: action === 'hidden' ? 'create' : action,
        });
      });
      return [...plan.keys.values()].flatMap((index) => previews.get(index) ?? []);
    });
  }

  write(): Promise<UnzipResult> {
    const { existing, password, onProgress } = this.#options;
    const archive = this.#archive;
    return this.#withPlan(async (plan) => {
      const result = { files: 0, folders: plan.implied, skipped: plan.skipped, bytes: 0 };
      const progress = { bytes: 0, totalBytes: plan.totalBytes, entries: 0, totalEntries: plan.keys.size };
      const last = this.#takeOpenKeys(plan);
      const work: Work = async (entry, place, signal) => {
        const isFolder = entry.type === 'directory';
        let length = 0;
        async function* content(): AsyncGenerator<Uint8Array> {
          for await (const chunk of isFolder ? [] : archive.chunks(entry, { password, signal })) {
            length += chunk.length;
            progress.bytes += chunk.length;
            checkLimit(archive.limits, 'totalSize', progress.bytes);
            onProgress?.({ entry: entry.name, ...progress });
            yield chunk;
          }
        }
        const action = existing === 'overwrite' ? existing : await this.#decide(entry, place);
        if (action === 'overwrite' && last.has(place.key) && this.#firstFailure) {
          const predicate = 'is being read, and is not replaced since other entries have failed';
          throw fault(place, 'IO_ERROR', predicate, { entry: entry.name });
        }
        const isStored = action !== 'skip' && (await this.#store(entry, place, action, content(), signal));
        result[isFolder ? 'folders' : isStored ? 'files' : 'skipped']++;
        if (isStored) result.bytes += length;
        else if (!isFolder) progress.totalBytes -= entry.size - length;
        progress.entries++;
        onProgress?.({ entry: entry.name, ...progress });
      };
      await this.#forEach(plan.keys, work);
      for (const one of last) await this.#forEach([one], work);
      if (!this.#firstFailure) return result;
      const message = `${this.#failures} of the entries could not be extracted`;
      throw new ZipError(this.#firstFailure.code, message, {
        cause: this.#firstFailure,
        actual: this.#failures,
      });
    });
  }

  /** Takes the objects that are being read out of the plan. One may be the archive, which its size puts last. */
  #takeOpenKeys({ keys }: KeyPlan): Map<string, number> {
    const rank = (size: number): number => Number(size === this.#archive.info.size);
    const open = [...openObjectsIn(this.#folder.bucket)].sort(
      ([, one], [, other]) => rank(one) - rank(other),
    );
    const taken = new Map<string, number>();
    for (const [key] of open) {
      const index = keys.get(key);
      if (index !== undefined) taken.set(key, index);
      keys.delete(key);
    }
    return taken;
  }

  #withPlan<T>(work: (plan: KeyPlan) => Promise<T>): Promise<T> {
    const note = (error: unknown, entry: ZipEntry): void => this.#note(error, entry);
    return this.#scope.run(this.#options.signal, async () =>
      work(await makePlan(this.#archive, this.#folder, this.#scope, this.#options, note)),
    );
  }

  /** Works on the entries side by side, and returns only when nothing is under way. */
  async #forEach(keys: Iterable<[key: string, index: number]>, work: Work): Promise<void> {
    const scope = this.#scope;
    const gate = new Gate(() => MOST_BYTES);
    // The volumes of a set may be on media that take turns in one drive.
    const atOnce = this.#archive.info.volumes > 1 ? 1 : (this.#folder.concurrency ?? OBJECTS_AT_ONCE);
    try {
      for (const [key, index] of keys) {
        const entry = this.#archive.entryAt(index) as ZipEntry;
        const weight = Math.max(weightOf(this.#folder, entry.size), Math.floor(MOST_BYTES / atOnce));
        const leave = await gate.enter(scope, weight);
        const controller = new AbortController();
        const running = work(entry, { ...this.#folder, key }, controller.signal)
          .catch((error) => this.#note(error, entry))
          .catch((error) => scope.end(error))
          .finally(() => {
            this.#running.delete(controller);
            leave();
          });
        this.#running.set(controller, running);
      }
      await scope.race(Promise.all(this.#running.values()));
    } catch (error) {
      scope.end(error);
      for (const controller of this.#running.keys()) controller.abort(error);
      await Promise.all(this.#running.values());
      throw error;
    }
  }

  /** Gives `false` if the entry is skipped after all. */
  async #store(
    entry: ZipEntry,
    place: ObjectAddress,
    action: Action,
    content: AsyncIterable<Uint8Array>,
    signal: AbortSignal,
  ): Promise<boolean> {
    const { existing, contentType, onWarning } = this.#options;
    const attributes = {
      ...this.#attributes,
      ContentType: contentType?.(entry) ?? 'application/octet-stream',
    };
    try {
      await upload(
        {
          place,
          attributes,
          size: entry.size,
          isNew: action !== 'overwrite',
          isHidden: action === 'hidden',
          signal,
          onWarning,
        },
        this.#scope,
        content,
      );
      return true;
    } catch (error) {
      // The object came after the look, or the look was denied.
      if (!(error instanceof ZipError && error.code === 'CONFLICT')) throw error;
      if (entry.type === 'directory' || existing === 'skip') return false;
      throw inTheWay(place, entry);
    }
  }

  async #decide(entry: ZipEntry, place: ObjectAddress): Promise<Action> {
    const seen = await lookUpIfAllowed(place, this.#scope);
    if (!seen) return 'create';
    if (seen === 'hidden') return seen;
    if (entry.type === 'directory') return 'skip';
    const { existing = 'error' } = this.#options;
    const answer = this.#asking.then(() => {
      this.#scope.throwIfEnded();
      return typeof existing === 'function' ? existing(entry, place.key) : existing;
    });
    this.#asking = answer.catch(() => {});
    const action = await this.#scope.race(answer);
    checkAction(action);
    if (action === 'error') throw inTheWay(place, entry);
    return action;
  }

  /** Throws, unless the extraction is to go on. */
  #note(error: unknown, entry: ZipEntry): void {
    const { onError } = this.#options;
    this.#scope.throwIfEnded();
    if (!onError || !(error instanceof ZipError) || endsEverything(error)) throw error;
    this.#firstFailure ??= error;
    this.#failures++;
    onError(error, entry);
  }
}

function inTheWay(place: ObjectAddress, { name: entry }: ZipEntry): ZipError {
  return fault(place, 'FILE_EXISTS', 'exists', {
    entry,
    remedy: { kind: 'existing', advice: "Set existing to 'overwrite' or 'skip'." },
  });
}

async function unzipping<T>(
  archive: Storage | ZipView,
  to: S3Prefix,
  given: UnzipToPrefixOptions,
  work: (unzipping: Unzipping) => Promise<T>,
): Promise<T> {
  const options = checkUnzipOptions(given);
  if ('entryAt' in Object(archive)) return work(new Unzipping(archive as ZipView, to, options));
  const reader = await ZipReader.open(archive as Storage, options);
  try {
    return await work(new Unzipping(reader, to, options));
  } finally {
    await reader.close();
  }
}

/**
 * Extracts an archive into objects under a prefix, side by side and with no disk. It takes a storage, or a reader that
 * is open already.
 *
 * @remarks
 * Names and sizes are checked before anything is written. An object appears only once its content has passed every
 * check. After a failure, the objects that were complete stay.
 */
export function unzipToPrefix(
  archive: Storage | ZipView,
  to: S3Prefix,
  options: UnzipToPrefixOptions = {},
): Promise<UnzipResult> {
  return unzipping(archive, to, options, (job) => job.write());
}

/** Tells which objects {@link unzipToPrefix} would write. It fails as that would, but reads no content. */
export function previewUnzipToPrefix(
  archive: Storage | ZipView,
  to: S3Prefix,
  options: UnzipToPrefixOptions = {},
): Promise<UnzipPreview[]> {
  return unzipping(archive, to, options, (job) => job.preview());
}
