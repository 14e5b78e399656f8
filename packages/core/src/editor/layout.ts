import type { Steps } from '../base/steps.js';
import { iterateAsync, wait } from '../base/steps.js';
import { movedRecord } from '../directory/directory.js';
import { findPrefix } from '../directory/prefix.js';
import { readChunks } from '../reader/content.js';
import type { Changes } from '../writer/draft/changes.js';
import { CopyJob, copyRange, recordAt } from '../writer/job/copy.js';
import type { Job, WriteContext } from '../writer/job/job.js';
import { type WritingOptions, withDefaults } from '../writer/options.js';
import type { Queue } from '../writer/queue.js';
import { describeAdd, originalOf } from '../writer/target.js';
import type { Conventions } from './conventions.js';
import type { Item, Plan } from './plan.js';

/** How many entries wait in the queue at once, which bounds memory for a huge archive. */
const WINDOW = 2048;

export function changesOf({ name, metadata }: Item, { timestamps }: WritingOptions): Changes {
  return { ...metadata, name, timestamps };
}

/** Queues the jobs of one commit in the order of their data, and then lists the entries in the order of their slots. */
export class Layout {
  /** The central records of the entries that were written anew; `undefined` for one that was left out. */
  readonly #records = new Map<number, Uint8Array | undefined>();
  /** Where the other entries lie now. */
  readonly #offsets: Float64Array;
  /** Neighbours that only move. They go as one job, and so as one range. */
  #moving: number[] = [];
  readonly #queued: Promise<void>[] = [];
  #count = 0;

  constructor(
    private readonly plan: Plan,
    private readonly queue: Queue,
    private readonly options: WritingOptions,
    private readonly conventions: Conventions,
  ) {
    this.#offsets = plan.base.directory.positions.slice();
  }

  keepPrefix(): void {
    const { source, directory } = this.plan.base;
    void this.queue.push({
      *write({ output, signal }): Steps<undefined> {
        const length = yield* findPrefix(source, directory, signal);
        if (length > 0 && output.isSplit) throw new TypeError('A standard split set cannot have a prefix');
        yield* output.copy(source, 0, length);
      },
    });
  }

  /** Takes a committed entry over as the bytes that reach up to the next. */
  move(slot: number): void {
    this.#moving.push(slot);
  }

  /** Writes an item anew, and waits when the queue is full. */
  *write(slot: number): Steps {
    this.#pushMoving();
    const item = this.plan.at(slot) as Item;
    const { conventions, options } = this;
    const { base } = this.plan;
    const { name, origin } = item;
    const format =
      origin.kind === 'added'
        ? yield* conventions.optionsFor(
            name,
            slot < base.directory.count ? base.entry(slot).name : name,
            options,
          )
        : options;
    const pushed = this.queue.push(this.#jobFor(item, format), (record) => this.#records.set(slot, record));
    if (++this.#count % (WINDOW / 2) === 0) this.#queued.push(pushed);
    if (this.#queued.length > 1) yield* wait(this.#queued.shift());
  }

  finish(): void {
    this.#pushMoving();
    void this.queue.push({ write: (context) => this.#list(context) });
  }

  #pushMoving(): void {
    const slots = this.#moving;
    this.#moving = [];
    if (slots.length) void this.queue.push({ write: (context) => this.#copy(slots, context) });
  }

  *#copy(slots: readonly number[], context: WriteContext): Steps<undefined> {
    const { base } = this.plan;
    const { directory, source } = base;
    for (const slot of slots) {
      yield;
      // An entry object is made only for whoever listens.
      const entry = this.options.onProgress ? base.entry(slot) : { name: '', size: 0 };
      this.#offsets[slot] = context.output.position;
      yield* copyRange(source, directory.positions[slot], directory.boundary(slot), entry, context);
      context.meter.endEntry(entry.name, 0);
    }
  }

  *#list({ settings }: WriteContext): Steps<undefined> {
    const { plan, queue, options } = this;
    const { base } = plan;
    for (let slot = 0; slot < plan.slots; slot++) {
      yield;
      const item = plan.changed.get(slot);
      const place = { volume: 0, offset: this.#offsets[slot] };
      if (item === null || this.#records.has(slot)) queue.records.add(this.#records.get(slot));
      else if (!item) queue.records.add(movedRecord(base.directory, slot, place));
      else
        queue.records.add(
          recordAt(base, base.entry(slot), place, changesOf(item, options), settings.charset),
        );
    }
  }

  #jobFor(item: Item, format: WritingOptions = this.options): Job {
    const { origin, name, metadata = {}, fallback } = item;
    const { options, plan } = this;
    if (origin.kind === 'kept') {
      const { align, alignStored } = options;
      const changes = {
        ...changesOf(item, options),
        align,
        alignStored,
        keepsAlignment: this.conventions.alignsAll || (this.conventions.isContainer && item.type === 'file'),
      };
      return new CopyJob(origin.snapshot, origin.entry, changes, false);
    }
    const own = withDefaults(origin.options, metadata);
    const original = originalOf(origin.input);
    const isRecoded = original && this.conventions.refusesCopy(name, original.entry);
    const job = describeAdd(
      name,
      isRecoded ? () => iterateAsync(readChunks(original.snapshot, original.entry, {})) : origin.input,
      own,
      format,
      this.conventions.settingsFor(name, plan.base.settings),
    ).makeJob();
    if (!fallback) return job;
    // What stays instead gets the later changes too.
    const staying = { ...fallback, name, metadata: withDefaults(fallback.metadata ?? {}, metadata) };
    return withFallback(job, () => this.#jobFor(staying));
  }
}

/** A job that writes another in its place when it is left out. */
function withFallback(job: Job, makeFallback: () => Job): Job {
  let fallback: Job | undefined;
  return {
    name: job.name,
    weight: job.weight,
    prepare: job.prepare?.bind(job),
    *write(context) {
      const record = yield* job.write(context);
      if (record) return record;
      fallback = makeFallback();
      if (fallback.prepare) yield* fallback.prepare(context);
      return yield* fallback.write(context);
    },
    release: () => (fallback ? Promise.all([job.release?.(), fallback.release?.()]).then() : job.release?.()),
  };
}
