// Turns a plan into one transaction: keep the first N bytes, and write the rest.
import { unlessAborted } from '../base/abort.js';
import { pace } from '../base/pace.js';
import { findPrefix } from '../directory/prefix.js';
import { ZipError } from '../errors.js';
import type { Storage } from '../plugins/storage.js';
import { Assembly } from '../writer/assembly.js';
import { begin } from '../writer/begin.js';
import { describeJob, originalOf } from '../writer/copy-entry.js';
import { copyJob, recordAt } from '../writer/copy-job.js';
import type { Job } from '../writer/job.js';
import { withDefaults } from '../writer/new-entry.js';
import type { WritingOptions } from '../writer/options.js';
import { type Changes, changesLocal } from '../writer/redraft.js';
import { copyRange } from '../writer/stored-range.js';
import { Extents } from './extents.js';
import { encryptionCheck } from './mixed-encryption.js';
import type { Item, Plan } from './plan.js';

/** The editor's options, and how this commit is to be made. */
export interface CommitOptions extends WritingOptions {
  readonly inPlace: boolean;
  readonly alwaysInPlace?: boolean;
  /** What the storage must still hold. */
  readonly ifVersion: string | null | undefined;
}

/** A storage that takes the plan itself, as an overlay does in order to store the difference alone. */
export interface PlanStorage extends Storage {
  commitPlan?(plan: Plan, options: CommitOptions): Promise<void>;
}

/** How many jobs wait in the queue at once, which bounds memory for a huge archive. */
const WINDOW = 512;

function changesOf({ name, metadata }: Item, { timestamps }: WritingOptions): Changes {
  return { ...metadata, name, timestamps };
}

/** Whether the item's bytes, as they lie in the archive, no longer serve. */
function needsWriting(item: Item, plan: Plan, options: CommitOptions, inPlace: boolean): boolean {
  const { origin } = item;
  if (origin.kind === 'added' || origin.snapshot !== plan.base) return true;
  const changes = changesOf(item, options);
  return changesLocal(
    origin.entry,
    inPlace && item.directoryOnly ? { ...changes, name: undefined } : changes,
  );
}

/** 7-Zip distrusts a directory that lacks the file's first entry, and lists what the local headers say instead. */
async function staleStart(plan: Plan, options: CommitOptions): Promise<string | undefined> {
  const { directory, source } = plan.base;
  const dies = (slot: number): boolean => {
    const item = plan.changed.get(slot);
    if (item === undefined || slot >= directory.count) return false;
    return !item || item.name !== plan.base.entry(slot).name || needsWriting(item, plan, options, true);
  };
  const { dataStart } = directory;
  const first = directory.positions.indexOf(dataStart);
  if (dies(first)) return plan.base.entry(first).name;
  const dying = [...plan.changed.keys()].find(dies);
  const isStale = dying !== undefined && (await findPrefix(source, directory, options.signal)) < dataStart;
  return isStale ? plan.base.entry(dying).name : undefined;
}

async function staysInPlace(plan: Plan, storage: Storage, options: CommitOptions): Promise<boolean> {
  if (!options.inPlace) return false;
  if (!storage.canKeep) {
    throw new ZipError(
      'UNSUPPORTED_OPERATION',
      "This storage cannot commit in place; use the 'rewrite' strategy",
    );
  }
  // Other tools take an empty directory after dead space for damage, and there is nothing to copy.
  // A directory that comes first cannot be replaced by keeping the start.
  if (plan.items().next().done || plan.base.directory.dataFloor) return false;
  const entry = await unlessAborted(staleStart(plan, options), options.signal);
  if (entry === undefined) return true;
  // A rename in the directory alone is a request to copy nothing.
  const isOnlyRenamed = [...plan.changed.values()].every((item) => item?.directoryOnly);
  const { alwaysInPlace = isOnlyRenamed, onWarning } = options;
  const [code, message] = alwaysInPlace
    ? (['STALE_FIRST_ENTRY', '7-Zip shows removed entries until the archive is compacted'] as const)
    : ([
        'REWRITTEN',
        'The archive is rewritten, since 7-Zip would show removed entries after an edit in place',
      ] as const);
  onWarning?.({ code, message: `${entry}: ${message}`, entry });
  return alwaysInPlace;
}

/** The slots whose bytes are written, in the order in which they will lie. */
function slotsToWrite(plan: Plan, options: CommitOptions, inPlace: boolean): number[] {
  const { positions } = plan.base.directory;
  const slots = inPlace
    ? [...plan.changed]
        .filter(([, item]) => item && needsWriting(item, plan, options, true))
        .map(([slot]) => slot)
    : Array.from({ length: plan.slots }, (_, slot) => slot).filter((slot) => plan.changed.get(slot) !== null);
  const order = (slot: number): number => positions[slot] ?? plan.base.source.size + slot;
  return slots.sort((a, b) => order(a) - order(b));
}

function totalBytes(plan: Plan, slots: readonly number[]): number | undefined {
  let total = 0;
  for (const slot of slots) {
    const origin = plan.changed.get(slot)?.origin;
    total +=
      origin?.kind === 'added'
        ? (originalOf(origin.input)?.entry.size ?? origin.options.size ?? origin.options.sizeHint ?? NaN)
        : (origin?.entry ?? plan.base.directory.header(slot)).size;
  }
  return Number.isNaN(total) ? undefined : total;
}

/** One commit while it is being written. */
class Commit {
  /** The central records of the entries that were written anew; `undefined` for one that was left out. */
  readonly #records = new Map<number, Uint8Array | undefined>();
  /** Where the other entries lie now. */
  readonly #offsets: Float64Array;
  readonly #queued: Promise<void>[] = [];
  #turn = 0;

  constructor(
    private readonly plan: Plan,
    private readonly assembly: Assembly,
    private readonly options: CommitOptions,
  ) {
    this.#offsets = plan.base.directory.positions.slice();
  }

  async writePrefix(): Promise<void> {
    const { source, directory } = this.plan.base;
    const { output, signal } = this.assembly.context;
    await this.assembly.run(async () => output.copy(source, 0, await findPrefix(source, directory, signal)));
  }

  /** Neighbouring entries that only move go as one job, and so as one range. */
  async writeEntries(slots: readonly number[], inPlace: boolean): Promise<void> {
    const { plan, options } = this;
    const extents = new Extents(plan.base);
    let run: number[] = [];
    for (const slot of slots) {
      await pace();
      const item = plan.changed.get(slot);
      const onlyMoves = !inPlace && !options.align && !(item && needsWriting(item, plan, options, false));
      if (onlyMoves && (await unlessAborted(extents.isPlain(slot), this.assembly.context.signal))) {
        run.push(slot);
        continue;
      }
      if (run.length) await this.#push(this.#moveJob(run));
      run = [];
      await this.#push(this.#itemJob(plan.at(slot) as Item), (record) => this.#records.set(slot, record));
    }
    if (run.length) await this.#push(this.#moveJob(run));
  }

  async writeRecords(): Promise<void> {
    const { plan, assembly } = this;
    for (let slot = 0; slot < plan.slots; slot++) {
      await pace();
      assembly.context.signal.throwIfAborted();
      const record = this.#record(slot);
      if (record) assembly.records.add(record);
    }
  }

  #record(slot: number): Uint8Array | undefined {
    const { plan, options } = this;
    const item = plan.changed.get(slot);
    if (item === null || this.#records.has(slot)) return this.#records.get(slot);
    const place = { volume: 0, offset: this.#offsets[slot] };
    return item
      ? recordAt(plan.base, plan.base.entry(slot), place, changesOf(item, options), this.assembly.context)
      : plan.base.directory.recordAt(slot, place);
  }

  async #push(job: Job, onRecord: (record?: Uint8Array) => void = () => {}): Promise<void> {
    const turn = this.#turn++ % WINDOW;
    await this.#queued[turn];
    this.#queued[turn] = this.assembly.push(job, onRecord);
  }

  #moveJob(slots: readonly number[]): Job {
    const { base } = this.plan;
    const { directory, source } = base;
    return {
      name: base.entry(slots[0]).name,
      size: 0,
      prepare: async (context) => async () => {
        for (const slot of slots) {
          await pace();
          context.signal.throwIfAborted();
          const entry = this.options.onProgress ? base.entry(slot) : { name: '', size: 0 };
          this.#offsets[slot] = context.output.position;
          await copyRange(source, directory.positions[slot], directory.boundary(slot), entry, context);
        }
        return undefined;
      },
    };
  }

  #itemJob(item: Item): Job {
    const { origin, name, metadata = {}, fallback } = item;
    const { options } = this;
    if (origin.kind === 'kept') {
      return copyJob(
        origin.snapshot,
        origin.entry,
        { ...changesOf(item, options), align: options.align },
        false,
      );
    }
    const own = withDefaults(origin.options, metadata);
    const job = describeJob(name, origin.input, own, options, this.plan.base.settings);
    if (!fallback) return job;
    return {
      ...job,
      prepare: async (context) => {
        const write = await job.prepare(context);
        return async () => (await write()) ?? (await this.#itemJob({ ...fallback, name }).prepare(context))();
      },
    };
  }
}

export async function commitPlan(plan: Plan, storage: Storage, options: CommitOptions): Promise<void> {
  const { directory, settings, end } = plan.base;
  const { ifVersion, onWarning } = options;
  const inPlace = await staysInPlace(plan, storage, options);
  const keep = inPlace ? directory.dataEnd : 0;
  const slots = slotsToWrite(plan, options, inPlace);
  const assembly = await Assembly.begin(
    (signal) => begin(storage, { keep, ifVersion, signal, onWarning }),
    { keep, isStream: false },
    options,
    settings,
  );
  try {
    assembly.context.onEncryption = encryptionCheck(plan, assembly.context.signal);
    if (options.onProgress) assembly.totalBytes = totalBytes(plan, slots);
    const commit = new Commit(plan, assembly, options);
    if (!inPlace) await commit.writePrefix();
    await commit.writeEntries(slots, inPlace);
    await assembly.run(() => commit.writeRecords());
  } catch (error) {
    await assembly.abort(error);
    throw error;
  }
  await assembly.finish(plan.comment ?? end.comment);
}
