import { type BeginOptions, type Source, type Transaction, ZipError } from '@zipwright/core';
import { type Attributes, attributesFor, ensureTags } from './attributes.js';
import { ByteQueue } from './byte-queue.js';
import { EqualPartPlanner, needsEqualParts, noteUnequalPartsRefused, partSizeFor } from './equal-parts.js';
import { conflict, isRefusal } from './failures.js';
import { beforeExit } from './forgotten.js';
import { MultipartUpload } from './multipart-upload.js';
import { PartPlanner, type PartSink, type Planner } from './part-planner.js';
import { fault, type ObjectAddress } from './place.js';
import { checkVersion, publish } from './publish.js';
import { RangeCopier } from './range-copier.js';
import { Recipe } from './recipe.js';
import { cancelReservation, needsReservation, reserve } from './reservation.js';
import { Scope, startTimer } from './scope.js';
import { singlePut } from './single-put.js';
import { objectBehind } from './source.js';
import { lookUp, type StoredObject } from './stored-object.js';

const READ_SIZE = 1 << 20;
/** For equal parts when the end is not known. It lets an archive grow to 156 GiB. */
const EQUAL_PART_MIB = 16;
/** The most of its last bytes that an edit remembers, which is room for the directory of 300,000 entries. */
const MOST_REMEMBERED = 32 << 20;
/** After an abort, how long to wait for the request that decides the commit, or the one that cleans up. */
const GRACE_MS = 3000;

/** The end of what a commit has stored. */
export interface Written {
  readonly tag: string;
  readonly tail: Uint8Array;
}

/** An upload, and what feeds it. */
interface Parts {
  readonly upload: MultipartUpload;
  readonly copier: RangeCopier;
  readonly planner: Planner<StoredObject>;
}

/** One write of an object. Nothing shows until the last request, which replaces the object whole. */
export class ObjectTransaction implements Transaction {
  readonly #place: ObjectAddress;
  readonly #signal: AbortSignal | undefined;
  readonly #warnOfAttribute: (message: string) => void;
  readonly #onEnd: (written?: Written) => void;
  readonly #scope = new Scope();
  readonly #attributes: Attributes = {};
  #parts: Parts;
  /** Kept while the server may yet refuse the sizes of the parts. */
  #recipe: Recipe<StoredObject> | undefined;
  #length = 0;
  /** The new bytes since the last copied range. */
  readonly #tail = new ByteQueue();
  #ifVersion: BeginOptions['ifVersion'];
  /** The object that is being edited. */
  #old: StoredObject | undefined;
  /** The tag of the empty object that holds the key, if one does. */
  #reservation: string | undefined;
  #isPublishing = false;
  /** Undo what the transaction has set up in the process. */
  readonly #releases: (() => void)[] = [];
  #ended: Promise<void> | undefined;

  constructor(
    place: ObjectAddress,
    { ifVersion, signal, onWarning }: BeginOptions,
    onEnd: (written?: Written) => void,
  ) {
    this.#place = place;
    this.#ifVersion = ifVersion;
    this.#signal = signal;
    this.#warnOfAttribute = (message) => onWarning?.({ code: 'METADATA_REFUSED', message });
    this.#onEnd = onEnd;
    this.#parts = this.#newParts(place.partSize);
    const stop = (): void => this.#scope.end(signal?.reason);
    const onAbort = (): void => {
      // Cutting off the deciding request would not undo it, only hide how it went.
      if (this.#isPublishing) this.#releases.push(startTimer(GRACE_MS, stop));
      else stop();
    };
    signal?.addEventListener('abort', onAbort);
    this.#releases.push(
      () => signal?.removeEventListener('abort', onAbort),
      beforeExit(() => this.abort()),
    );
  }

  /** Looks at the object on which the write builds, and keeps its first bytes. */
  async start(keep: number, chosen: Attributes): Promise<void> {
    const place = this.#place;
    if (keep > 0) this.#ifVersion ??= (await lookUp(place, this.#scope))?.tag;
    const seen = await checkVersion(place, this.#scope, this.#ifVersion);
    const old = seen === 'hidden' ? undefined : seen;
    Object.assign(
      this.#attributes,
      await attributesFor(place, this.#scope, chosen, this.#warnOfAttribute, old?.headers),
    );
    this.#old = old;
    if (place.partSize === undefined) {
      if (await needsEqualParts(place.client))
        this.#parts = this.#newParts(partSizeFor(2 * (old?.size ?? 0), EQUAL_PART_MIB));
      else this.#recipe = new Recipe();
    }
    if (keep === 0) return;
    if (!old || old.size < keep) throw conflict(place);
    await this.#copyStored(old, 0, keep);
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.#scope.throwIfEnded();
    if (typeof this.#ifVersion === 'string') {
      this.#tail.push(bytes);
      this.#tail.drop(Math.max(0, this.#tail.length - MOST_REMEMBERED));
    }
    this.#length += bytes.length;
    this.#recipe?.add(bytes);
    await this.#parts.planner.write(bytes);
  }

  copiesOnServer(source: Source): boolean {
    // Another client may stand for another server.
    return objectBehind(source)?.place.client === this.#place.client;
  }

  async copy(source: Source, offset: number, length: number): Promise<void> {
    const origin = objectBehind(source);
    if (origin && this.copiesOnServer(source)) {
      this.#tail.drop(this.#tail.length);
      return this.#copyStored(origin, offset, offset + length);
    }
    for (let at = offset, end = offset + length; at < end; at += READ_SIZE) {
      const expected = Math.min(READ_SIZE, end - at);
      const bytes = await this.#scope.race(source.read(at, expected));
      if (bytes.length < expected)
        throw new ZipError('TRUNCATED', 'The data ends too soon', { expected, actual: bytes.length });
      await this.write(bytes);
    }
  }

  async commit(): Promise<void> {
    const place = this.#place;
    const { tag, isWhole } = await this.#publish()
      .catch((error) => this.#publishInEqualParts(error))
      .catch((error) => this.#failCommit(error));
    const { Tagging } = this.#attributes;
    if (Tagging && !isWhole) {
      // The commit has landed, so this cannot fail it.
      await ensureTags(place, this.#scope, tag, Tagging).catch((error) => {
        this.#warnOfAttribute(`The archive was stored, but may lack its tags: ${error?.message ?? error}`);
      });
    }
    this.#ended = Promise.resolve();
    this.#release({ tag, tail: this.#tail.take() });
  }

  abort(): Promise<void> {
    if (this.#ended) return this.#ended;
    this.#release();
    const discarded = this.#parts.upload.discard();
    this.#ended = new Promise((resolve) => {
      const cancelTimer = this.#signal?.aborted ? startTimer(GRACE_MS, resolve) : undefined;
      discarded.finally(cancelTimer).then(resolve);
    });
    return this.#ended;
  }

  #newParts(partSize: number | undefined): Parts {
    const upload = new MultipartUpload(this.#place, this.#scope, this.#attributes);
    const copier = new RangeCopier(
      this.#place,
      this.#scope,
      upload,
      () => typeof this.#ifVersion === 'string',
    );
    const sink: PartSink<StoredObject> = {
      upload: (bytes) => upload.upload(bytes),
      copy: (range) => copier.copy(range),
      download: (range) => copier.download(range),
    };
    return {
      upload,
      copier,
      planner: partSize ? new EqualPartPlanner(sink, partSize) : new PartPlanner(sink),
    };
  }

  #copyStored(origin: StoredObject, start: number, end: number): Promise<void> {
    this.#length += end - start;
    this.#recipe?.add({ origin, start, end });
    return this.#parts.planner.copy(origin, start, end);
  }

  async #publish(): Promise<{ tag: string; isWhole: boolean }> {
    const place = this.#place;
    const whole = await this.#parts.planner.finish();
    const publication = await (whole
      ? singlePut(place, this.#scope, this.#attributes, whole, this.#old)
      : this.#parts.upload.finish(this.#length));
    const reserve = !whole && (await needsReservation(place)) ? () => this.#reserve() : undefined;
    const tag = await publish(place, this.#scope, { ...publication, reserve }, this.#ifVersion, async () => {
      const isHidden = await this.#checkVersions();
      // The grace is for a request that is under way, and not for another try.
      if (this.#signal?.aborted) throw fault(place, 'CANCELLED', 'is no longer being written');
      this.#isPublishing = true;
      return isHidden;
    });
    return { tag, isWhole: !!whole };
  }

  async #reserve(): Promise<void> {
    this.#reservation = await reserve(this.#place, this.#scope, this.#attributes);
    this.#ifVersion = undefined;
  }

  async #failCommit(error: unknown): Promise<never> {
    if (this.#reservation === undefined) throw error;
    await cancelReservation(this.#place, this.#reservation).catch(() => {
      if (!(error instanceof ZipError)) return;
      const { code, message, actual, cause, remedy } = error;
      throw new ZipError(code, `${message}. An empty object may be left at its key`, {
        actual,
        cause,
        remedy,
      });
    });
    throw error;
  }

  /** A store that demands equal parts says so only at the very end. Any other failure is thrown on. */
  async #publishInEqualParts(error: unknown): Promise<{ tag: string; isWhole: boolean }> {
    const recipe = this.#recipe;
    const isAboutSizes =
      isRefusal(error, 'InvalidPart') && /same (length|size)/i.test((error as Error).message);
    if (!recipe || !isAboutSizes) throw error;
    noteUnequalPartsRefused(this.#place.client);
    if (!recipe.isWhole) {
      const { actual, cause } = error as ZipError;
      const predicate = 'lies in a store that demands parts of one size';
      throw fault(this.#place, 'IO_ERROR', predicate, {
        actual,
        cause,
        remedy: { kind: 'partSize', advice: 'Write it again with partSize.' },
      });
    }
    this.#isPublishing = false;
    await this.#parts.upload.discard();
    this.#parts = this.#newParts(partSizeFor(this.#length, 8));
    await recipe.replay(this.#parts.planner);
    return this.#publish();
  }

  #release(written?: Written): void {
    this.#scope.end(fault(this.#place, 'CANCELLED', 'is no longer being written'));
    for (const release of this.#releases) release();
    this.#onEnd(written);
  }

  /** The target comes last, which keeps the time between its check and the write short. Tells if it is hidden. */
  async #checkVersions(): Promise<boolean> {
    await this.#parts.copier.checkOthers();
    const seen = await checkVersion(this.#place, this.#scope, this.#ifVersion);
    if (seen !== 'hidden') this.#parts.copier.checkEdited(seen);
    return seen === 'hidden';
  }
}
