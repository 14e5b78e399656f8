// Turns a plan into one transaction: keep the first N bytes, and write the rest.

import { unlessAborted } from '../base/abort.js';
import { EMPTY } from '../base/bytes.js';
import { io } from '../base/source.js';
import { runSteps, type Steps } from '../base/steps.js';
import { encodeUtf8 } from '../base/utf8.js';
import { findPrefix } from '../directory/prefix.js';
import { signingBlockLength } from '../directory/signing-block.js';
import { isVolumeSet } from '../directory/volumes.js';
import { ZipError } from '../errors.js';
import type { BeginOptions, Storage, Transaction, VolumeName } from '../plugins/storage.js';
import type { Snapshot } from '../reader/snapshot.js';
import { changesLocal } from '../writer/draft/changes.js';
import { hintedSize, inputSize } from '../writer/draft/new-entry.js';
import { Extents } from '../writer/job/extents.js';
import type { WritingOptions } from '../writer/options.js';
import { begin } from '../writer/output/begin.js';
import { Queue } from '../writer/queue.js';
import { originalOf } from '../writer/target.js';
import { Conventions, newlyLeading } from './conventions.js';
import { changesOf, Layout } from './layout.js';
import { warnOfLosses } from './losses.js';
import { encryptionCheck } from './mixed-encryption.js';
import type { Added, Item, Plan } from './plan.js';

/** The editor's options, and how this commit is to be made. */
export interface CommitOptions extends WritingOptions {
  readonly inPlace: boolean;
  readonly alwaysInPlace?: boolean;
  readonly volumeName?: VolumeName;
  /** The archive whose conventions hold, if the plan is only for the changes to it. */
  readonly model?: Snapshot;
  /** What the storage must still hold. */
  readonly ifVersion: string | null | undefined;
}

/** A storage that takes the plan itself, as an overlay does in order to store the difference alone. */
export interface PlanStorage extends Storage {
  commitPlan?(plan: Plan, options: CommitOptions): Promise<void>;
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
  const isStale =
    dying !== undefined && (await runSteps(findPrefix(source, directory, options.signal))) < dataStart;
  return isStale ? plan.base.entry(dying).name : undefined;
}

function rewrites(message: string, { onWarning }: CommitOptions, entry?: string): false {
  onWarning?.({ code: 'REWRITTEN', message, entry });
  return false;
}

async function staysInPlace(
  plan: Plan,
  storage: Storage,
  options: CommitOptions,
  conventions: Conventions,
): Promise<boolean> {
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
  const { source, directory } = plan.base;
  if (isVolumeSet(source))
    return rewrites('The set is rewritten, since its volumes cannot be edited in place', options);
  const entry = await unlessAborted(staleStart(plan, options), options.signal);
  // A rename in the directory alone is a request to copy nothing.
  const isOnlyRenamed = [...plan.changed.values()].every((item) => item?.directoryOnly);
  const { alwaysInPlace = isOnlyRenamed, onWarning } = options;
  if (entry === undefined) {
    const leading = new Set(newlyLeading(plan));
    const moving = [...plan.changed.values()].find(
      (item) =>
        item &&
        (leading.has(item.slot) || (item.slot < directory.count && conventions.isLeading(item.name))) &&
        needsWriting(item, plan, options, true),
    );
    if (moving && !alwaysInPlace && !options.model)
      return rewrites(
        `${moving.name}: The archive is rewritten, since this entry must be at its start`,
        options,
        moving.name,
      );
    // Only in an APK is that worth a read.
    const isSigned =
      !alwaysInPlace &&
      conventions.alignsAll &&
      (await runSteps(signingBlockLength(source, directory), options.signal)) > 0;
    return (
      !isSigned || rewrites("The archive is rewritten, since 7-Zip stops at an APK's old signature", options)
    );
  }
  if (!alwaysInPlace) {
    const message = 'The archive is rewritten, since 7-Zip would show removed entries after an edit in place';
    return rewrites(`${entry}: ${message}`, options, entry);
  }
  const message = `${entry}: 7-Zip shows removed entries until the archive is compacted`;
  onWarning?.({ code: 'STALE_FIRST_ENTRY', message, entry });
  return true;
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
  slots.sort((a, b) => order(a) - order(b));
  const leading = inPlace || options.model ? [] : newlyLeading(plan);
  return leading.length > 0 ? [...new Set([...leading, ...slots])] : slots;
}

/** The length of an added entry's content, if that is known without opening it. A folder has no input. */
function addedSize({ input = EMPTY, options }: Added): number | undefined {
  const known = typeof input === 'string' ? encodeUtf8(input).length : inputSize(input);
  return originalOf(input)?.entry.size ?? options.size ?? known ?? hintedSize(options);
}

function totalBytes(plan: Plan, slots: readonly number[]): number | undefined {
  let total = 0;
  for (const slot of slots) {
    const origin = plan.changed.get(slot)?.origin;
    const size =
      origin?.kind === 'added' ? addedSize(origin) : (origin?.entry ?? plan.base.directory.header(slot)).size;
    if (size === undefined) return;
    total += size;
  }
  return total;
}

/** A set of volumes is written as a set again, in its style and with volumes as large as its largest. */
function beginLike(
  { source, end }: Snapshot,
  storage: Storage,
  options: BeginOptions,
  volumeName: VolumeName | undefined,
): Promise<Transaction> {
  const rewrite = storage.volumes?.sets.rewrite;
  if (!isVolumeSet(source) || !rewrite) return begin(storage, options);
  const ends = [...source.starts.slice(1), source.size];
  // A single piece does not tell how large one may be.
  const size = ends.reduce(
    (most, at, volume) => Math.max(most, at - source.starts[volume]),
    ends.length > 1 ? 0 : Infinity,
  );
  const style = end.volume ? 'zip' : 'binary';
  return io(() => rewrite({ size, style, volumeName }, options), options.signal);
}

export async function commitPlan(plan: Plan, storage: Storage, options: CommitOptions): Promise<void> {
  const { directory, settings, end } = plan.base;
  const { ifVersion, onWarning } = options;
  const conventions = new Conventions(options.model ?? plan.base);
  const inPlace = await staysInPlace(plan, storage, options, conventions);
  const keep = inPlace ? directory.dataEnd : 0;
  const slots = slotsToWrite(plan, options, inPlace);
  const queue = await Queue.begin(
    (signal) => beginLike(plan.base, storage, { keep, ifVersion, signal, onWarning }, options.volumeName),
    { keep, isStream: false },
    options,
    settings,
  );
  const { context } = queue;
  function* pushAll(): Steps {
    const layout = new Layout(plan, queue, options, conventions);
    const extents = new Extents(plan.base, conventions.isContainer);
    const hasVolumes = isVolumeSet(plan.base.source) || context.output.isSplit;
    const mayMove = !(inPlace || options.align || options.alignStored || hasVolumes || conventions.alignsAll);
    if (!inPlace) layout.keepPrefix();
    for (const slot of slots) {
      yield;
      const item = plan.changed.get(slot);
      const onlyMoves = mayMove && !(item && needsWriting(item, plan, options, false));
      if (onlyMoves && (yield* extents.isPlain(slot))) layout.move(slot);
      else yield* layout.write(slot);
    }
    layout.finish();
  }
  try {
    context.onEncryption = encryptionCheck(plan, context.signal, onWarning);
    context.meter.totalEntries = slots.length;
    if (options.onProgress) context.meter.totalBytes = totalBytes(plan, slots);
    await runSteps(warnOfLosses(plan.base, onWarning), context.signal);
    await runSteps(pushAll(), context.signal);
  } catch (error) {
    await queue.abort(error);
    throw error;
  }
  await queue.finish(plan.comment ?? end.comment);
}
