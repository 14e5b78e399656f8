import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import type { Attributes } from './attributes.js';
import { MOST_PARTS } from './part-planner.js';
import { md5, payloadOf, uploadPatience } from './payload.js';
import { accessTo, addressOf, fault, type ObjectAddress } from './place.js';
import type { Publication } from './publish.js';
import { required, send } from './request.js';
import { Scope } from './scope.js';
import { isSameTag, unquoted } from './stored-object.js';

const MOST_RUNNING = 4;
/** Once parts have grown, fewer of them run at once, unless the caller has chosen the number. */
const MOST_BYTES_RUNNING = 256 << 20;
/** Amazon may take several minutes to join the parts. */
const COMPLETION_PATIENCE = 20;

/** The fields by which a request names a part. */
export interface Part {
  readonly UploadId: string;
  readonly PartNumber: number;
}

/** Sends one part, and gives its tag. */
export type SendPart = (part: Part) => Promise<string>;

/** An upload whose parts travel side by side. It starts with its first part, and a failed part ends the scope. */
export class MultipartUpload {
  readonly #place: ObjectAddress;
  readonly #scope: Scope;
  readonly #attributes: Attributes;
  #id: Promise<string> | undefined;
  readonly #tags: string[] = [];
  #count = 0;
  readonly #running = new Set<Promise<void>>();
  #bytesRunning = 0;

  constructor(place: ObjectAddress, scope: Scope, attributes: Attributes) {
    this.#place = place;
    this.#scope = scope;
    this.#attributes = attributes;
  }

  upload(bytes: Uint8Array): Promise<void> {
    const place = this.#place;
    return this.start(async (part) => {
      const payload = await payloadOf(place, bytes);
      return send(place, this.#scope, {
        command: () => new UploadPartCommand({ ...accessTo(place), ...part, ...payload }),
        read: ({ ETag }) => required(ETag, 'ETag'),
        patience: uploadPatience(bytes),
      });
    }, bytes.length);
  }

  /** Starts the next part once there is room for it. `held` is the memory that it takes meanwhile. */
  async start(sendPart: SendPart, held = 0): Promise<void> {
    const part = await this.#nextPart(held);
    this.#count++;
    this.#bytesRunning += held;
    const running: Promise<void> = sendPart(part)
      .then((tag) => {
        this.#tags[part.PartNumber - 1] = tag;
      })
      .catch((error) => this.#scope.end(error))
      .finally(() => {
        this.#running.delete(running);
        this.#bytesRunning -= held;
      });
    this.#running.add(running);
  }

  /** Sends the next part and waits for it. If that fails, the upload can go on without it. */
  async attempt(sendPart: SendPart): Promise<void> {
    const tag = await sendPart(await this.#nextPart(0));
    this.#tags[this.#count++] = tag;
  }

  /** Sends a part whose place the next one takes. */
  async probe(sendPart: SendPart): Promise<void> {
    await sendPart(await this.#nextPart(0));
  }

  /** Waits for the parts, and gives the request that joins them into `size` bytes. */
  async finish(size: number): Promise<Publication> {
    const place = this.#place;
    const UploadId = await this.#create();
    await Promise.all(this.#running);
    this.#scope.throwIfEnded();
    const Parts = this.#tags.map((ETag, index) => ({ ETag, PartNumber: index + 1 }));
    return {
      send: (conditions, beforeRepeat) =>
        send(place, this.#scope, {
          command: () =>
            new CompleteMultipartUploadCommand({
              ...accessTo(place),
              ...conditions,
              UploadId,
              MultipartUpload: { Parts },
            }),
          // Ceph 16 leaves the tag empty.
          read: ({ ETag }) => required(ETag, 'ETag') || this.#joinedTag(),
          patience: COMPLETION_PATIENCE,
          beforeRepeat,
        }),
      // A tag is opaque, so one that is not the usual digest proves nothing.
      made: async (object) =>
        object.size === size && (isSameTag(object.tag, await this.#joinedTag()) || undefined),
    };
  }

  /** Removes the upload from the server, if it got that far. The scope has ended. It never rejects. */
  async discard(): Promise<void> {
    const place = this.#place;
    const UploadId = await this.#id?.catch(() => undefined);
    if (UploadId === undefined) return;
    // A part that was under way may still arrive, for which Amazon advises to abort again.
    for (let round = this.#tags.filter(Boolean).length < this.#count ? 2 : 1; round > 0; round--) {
      const command = (): AbortMultipartUploadCommand =>
        new AbortMultipartUploadCommand({ ...addressOf(place), UploadId });
      if (!(await send(place, new Scope(), { command, read: () => true }).catch(() => false))) return;
    }
  }

  #create(): Promise<string> {
    this.#scope.throwIfEnded();
    // In a scope of its own: only the reply tells which upload there is to discard.
    this.#id ??= send(this.#place, new Scope(), {
      command: () => new CreateMultipartUploadCommand({ ...accessTo(this.#place), ...this.#attributes }),
      read: ({ UploadId }) => required(UploadId, 'UploadId'),
    });
    return this.#scope.race(this.#id);
  }

  async #nextPart(held: number): Promise<Part> {
    if (this.#count === MOST_PARTS) {
      const predicate = `would need more than the ${MOST_PARTS} parts that an upload may have`;
      throw fault(this.#place, 'LIMIT_EXCEEDED', predicate, {
        expected: MOST_PARTS,
        remedy: { kind: 'partSize', advice: 'Set a larger partSize.' },
      });
    }
    const UploadId = await this.#create();
    const running = this.#running;
    const { concurrency } = this.#place;
    const mostBytes = concurrency ? Infinity : MOST_BYTES_RUNNING;
    while (
      running.size >= (concurrency ?? MOST_RUNNING) ||
      (running.size > 0 && this.#bytesRunning + held > mostBytes)
    ) {
      await Promise.race(running);
    }
    this.#scope.throwIfEnded();
    return { UploadId, PartNumber: this.#count + 1 };
  }

  /** The tag that most servers give to the joined object: the MD5 of the parts' tags, and their number. */
  async #joinedTag(): Promise<string> {
    const pairs = this.#tags.map(unquoted).join('').match(/../g) ?? [];
    const digest = await md5(
      this.#place,
      Uint8Array.from(pairs, (pair) => Number.parseInt(pair, 16)),
    );
    return `${Array.from(digest ?? [], (byte) => byte.toString(16).padStart(2, '0')).join('')}-${this.#count}`;
  }
}
