// Parts of one size, which Cloudflare R2 demands. The server copies each part that lies within one stored range,
// and any other passes through the client.
import type { S3Client } from '@aws-sdk/client-s3';
import { ByteQueue } from './byte-queue.js';
import { cutFront, lengthOf, MOST_PARTS, type PartSink, type Planner, type Range } from './part-planner.js';
import { hostOf } from './place.js';

const MIB = 1 << 20;

/** Clients whose server has refused parts of different sizes. */
const refusing = /* @__PURE__ */ new WeakSet<S3Client>();

export function noteUnequalPartsRefused(client: S3Client): void {
  refusing.add(client);
}

export async function needsEqualParts(client: S3Client): Promise<boolean> {
  const host = await hostOf(client);
  return refusing.has(client) || /\.r2\.cloudflarestorage\.com(?![\w.-])/i.test(host);
}

/** A size of at least `leastMib` MiB at which the parts of an upload hold `total` bytes. */
export function partSizeFor(total: number, leastMib: number): number {
  return Math.max(leastMib, Math.ceil(total / MOST_PARTS / MIB)) * MIB;
}

export class EqualPartPlanner<Origin> implements Planner<Origin> {
  readonly #sink: PartSink<Origin>;
  readonly #size: number;
  #hasParts = false;
  /** The start of the next part. */
  readonly #bytes = new ByteQueue();
  /** Comes after the bytes, and may still grow. */
  #open: Range<Origin> | undefined;

  constructor(sink: PartSink<Origin>, size: number) {
    this.#sink = sink;
    this.#size = size;
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (bytes.length === 0) return;
    await this.#closeRange();
    await this.#append(bytes);
  }

  async copy(origin: Origin, start: number, end: number): Promise<void> {
    if (this.#open?.origin !== origin || this.#open.end !== start) await this.#closeRange();
    this.#open ??= { origin, start, end };
    const range = this.#open;
    range.end = end;
    while (this.#bytes.length + lengthOf(range) > this.#size) {
      if (this.#bytes.length < this.#size) {
        const piece = cutFront(range, this.#size - this.#bytes.length);
        if (this.#bytes.length === 0 && (await this.#sink.copy(piece))) {
          this.#hasParts = true;
          continue;
        }
        this.#bytes.push(await this.#sink.download(piece));
      }
      await this.#upload();
    }
  }

  async finish(): Promise<Uint8Array | undefined> {
    await this.#closeRange();
    if (!this.#hasParts) return this.#bytes.take();
    await this.#upload();
  }

  async #closeRange(): Promise<void> {
    const range = this.#open;
    this.#open = undefined;
    if (range && lengthOf(range) > 0) await this.#append(await this.#sink.download(range));
  }

  async #append(bytes: Uint8Array): Promise<void> {
    this.#bytes.push(bytes);
    while (this.#bytes.length > this.#size) await this.#upload();
  }

  #upload(): Promise<void> {
    this.#hasParts = true;
    return this.#sink.upload(this.#bytes.take(Math.min(this.#size, this.#bytes.length)));
  }
}
