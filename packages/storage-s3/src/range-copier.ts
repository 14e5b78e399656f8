// Moves ranges of stored objects into an upload, and makes sure that they all come from the versions meant.
import { UploadPartCopyCommand } from '@aws-sdk/client-s3';
import type { Source } from '@zipwright/core';
import { cacheRanges } from '@zipwright/core/plugin';
import { changed, conflict, hasLostAccess, isRefusal, statusOf } from './failures.js';
import type { MultipartUpload, Part, SendPart } from './multipart-upload.js';
import type { Range } from './part-planner.js';
import { accessTo, addressOf, type ObjectAddress } from './place.js';
import { required, send } from './request.js';
import type { Scope } from './scope.js';
import { isSameTag, lookUp, readRange, type StoredObject } from './stored-object.js';

/** Shorter downloads share requests. Longer ones go without reading ahead, which would move needless bytes. */
const SHORT_RANGE = 1 << 18;
/** Each time that much is copied, the server gets one more time-out. */
const COPIED_PER_TIMEOUT = 64 << 20;

/** How the server is told which version to copy from. Naming its id takes a permission that not all have. */
type Pin = 'versionId' | 'tag';

function copySource({ place: { bucket, key }, versionId }: StoredObject, pin: Pin): string {
  const path = `${bucket}/${bucket.startsWith('arn:') ? 'object/' : ''}${key}`;
  const query = pin === 'versionId' ? `?versionId=${encodeURIComponent(versionId as string)}` : '';
  return path.split('/').map(encodeURIComponent).join('/') + query;
}

/** Also false for an object that was replaced and then put back, since a copy may have run in between. */
function isSameWrite(known: StoredObject, seen: StoredObject | undefined): boolean {
  return (
    !!seen &&
    isSameTag(known.tag, seen.tag) &&
    known.modified === seen.modified &&
    known.versionId === seen.versionId
  );
}

export class RangeCopier {
  readonly #place: ObjectAddress;
  readonly #scope: Scope;
  readonly #upload: MultipartUpload;
  readonly #isEdit: () => boolean;
  /** How each origin is copied from. `null` says that the server refuses to. */
  readonly #pins = new Map<StoredObject, Pin | null>();
  #recent: { origin: StoredObject; cache: Source } | undefined;

  /** `isEdit` tells whether the write builds on a version of the object at `place`. */
  constructor(place: ObjectAddress, scope: Scope, upload: MultipartUpload, isEdit: () => boolean) {
    this.#place = place;
    this.#scope = scope;
    this.#upload = upload;
    this.#isEdit = isEdit;
  }

  /** Makes sure, after the last copy, that the other objects were not changed. A server may ignore the condition. */
  async checkOthers(): Promise<void> {
    for (const [origin, pin] of this.#pins) {
      if (pin !== 'tag' || this.#isEdited(origin)) continue;
      if (!isSameWrite(origin, await lookUp(origin.place, this.#scope))) throw this.#changed(origin);
    }
  }

  /** The same for the object that is being edited, given its present state. */
  checkEdited(seen: StoredObject | undefined): void {
    for (const [origin, pin] of this.#pins) {
      if (pin === 'tag' && this.#isEdited(origin) && !isSameWrite(origin, seen)) throw this.#changed(origin);
    }
  }

  /** Makes the range the next part, or gives `false` if the server will not copy it. */
  async copy(range: Range<StoredObject>): Promise<boolean> {
    const pin = this.#pins.get(range.origin);
    if (pin === undefined) this.#pins.set(range.origin, await this.#copyFirst(range));
    else if (pin) await this.#upload.start(this.#sender(range, pin));
    return this.#pins.get(range.origin) !== null;
  }

  /** It does not use the origin's `Source`, which core may have closed by now. */
  async download({ origin, start, end }: Range<StoredObject>): Promise<Uint8Array> {
    const read = (at: number, length: number): Promise<Uint8Array> =>
      readRange(origin, this.#scope, at, at + length).catch((error) => {
        throw error?.code === 'SOURCE_CHANGED' ? this.#changed(origin, error) : error;
      });
    if (end - start > SHORT_RANGE) return read(start, end - start);
    if (this.#recent?.origin !== origin) {
      this.#recent = {
        origin,
        cache: cacheRanges({ size: origin.size, read, close: async () => {} }, origin.tail),
      };
    }
    return this.#recent.cache.read(start, end - start);
  }

  #isEdited({ place: { bucket, key } }: StoredObject): boolean {
    return this.#isEdit() && bucket === this.#place.bucket && key === this.#place.key;
  }

  /** To an editor, a change of its own archive is a rival's commit. */
  #changed(origin: StoredObject, cause?: unknown): Error {
    return (this.#isEdited(origin) ? conflict : changed)(origin.place, cause ? { cause } : {});
  }

  /** The first part from an origin is awaited, to learn how the server lets it be copied. */
  async #copyFirst(range: Range<StoredObject>): Promise<Pin | null> {
    const { versionId, settledAt, place } = range.origin;
    // Ceph 16 decodes the key twice, and would copy another object without a word.
    if (/[%?]/.test(place.key) && !(await this.#checksTags(range.origin))) return null;
    // The tag would be held against the present version, which is not the one that was asked for.
    const pins: Pin[] = place.versionId ? ['versionId'] : versionId ? ['versionId', 'tag'] : ['tag'];
    for (const pin of pins) {
      // Within the second of its write, an object could be swapped and put back without a trace.
      if (pin === 'tag') await this.#scope.sleep(settledAt - performance.now());
      try {
        await this.#upload.attempt(this.#sender(range, pin));
        return pin;
      } catch (error) {
        if (hasLostAccess(error) || !isRefusal(error, 403, 501, 'NotImplemented')) throw error;
      }
    }
    return null;
  }

  /** Whether the server refuses to copy under a wrong tag. */
  async #checksTags(origin: StoredObject): Promise<boolean> {
    try {
      await this.#upload.probe((part) =>
        this.#send(part, { origin: { ...origin, tag: '"0"' }, start: 0, end: 1 }, 'tag'),
      );
      return false;
    } catch (error) {
      return isRefusal(error, 412, 'PreconditionFailed');
    }
  }

  #sender(range: Range<StoredObject>, pin: Pin): SendPart {
    const { origin } = range;
    return async (part) => {
      try {
        return await this.#send(part, range, pin);
      } catch (error) {
        this.#scope.throwIfEnded();
        if (statusOf(error) === undefined) throw error;
        // A server that ignores the condition stumbles in its own way over an origin that shrank or went.
        const hasChanged =
          isRefusal(error, 412, 'PreconditionFailed') ||
          !isSameWrite(origin, await lookUp(origin.place, this.#scope).catch(() => origin));
        throw hasChanged ? this.#changed(origin, error) : error;
      }
    };
  }

  #send(part: Part, { origin, start, end }: Range<StoredObject>, pin: Pin): Promise<string> {
    const { SSECustomerAlgorithm, SSECustomerKey } = accessTo(origin.place);
    const input = {
      ...accessTo(this.#place),
      ...part,
      RequestPayer: addressOf(origin.place).RequestPayer ?? addressOf(this.#place).RequestPayer,
      CopySource: copySource(origin, pin),
      CopySourceRange: `bytes=${start}-${end - 1}`,
      CopySourceIfMatch: origin.tag,
      CopySourceSSECustomerAlgorithm: SSECustomerAlgorithm,
      CopySourceSSECustomerKey: SSECustomerKey,
    };
    return send(this.#place, this.#scope, {
      command: () => new UploadPartCopyCommand({ ...input }),
      read: ({ CopyPartResult }) => required(CopyPartResult?.ETag, 'ETag'),
      patience: 1 + (end - start) / COPIED_PER_TIMEOUT,
    });
  }
}
