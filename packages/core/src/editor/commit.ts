// Turns a plan into one transaction: keep the first N bytes, and write the rest.
import { pace } from '../base/pace.js';
import { readRange } from '../base/source.js';
import { findPrefix } from '../directory/prefix.js';
import { ZipError } from '../errors.js';
import { relocateCentral } from '../format/central-header.js';
import type { Storage } from '../plugins/storage.js';
import { addJob } from '../writer/add-job.js';
import { Assembly } from '../writer/assembly.js';
import { begin } from '../writer/begin.js';
import { copyJob, recordAt } from '../writer/copy-job.js';
import type { Job } from '../writer/job.js';
import { describeEntry, withDefaults } from '../writer/new-entry.js';
import type { WritingOptions } from '../writer/options.js';
import { type Changes, changesLocal } from '../writer/redraft.js';
import { writeData } from '../writer/write-entry.js';
import type { Item, Plan } from './plan.js';

/** How many entries wait in the queue at once, which bounds memory for a huge archive. */
const WINDOW = 512;

function ownChanges({ name, metadata }: Item, { timestamps }: WritingOptions): Changes {
  return { ...metadata, name, timestamps };
}

function jobFor(item: Item, plan: Plan, options: WritingOptions): Job {
  const { origin, name, metadata } = item;
  if (origin.kind === 'own')
    return copyJob(plan.base, origin.entry, { ...ownChanges(item, options), align: options.align }, false);
  if (origin.kind === 'copy') return origin.job({ ...metadata, name });
  return addJob(
    describeEntry(name, origin.input, withDefaults(origin.options, metadata), options, plan.base.settings),
  );
}

/** Whether an in-place commit must write the item's data, rather than only its central record. */
function needsData(item: Item, options: WritingOptions): boolean {
  if (item.origin.kind !== 'own') return true;
  const changes = ownChanges(item, options);
  return changesLocal(item.origin.entry, item.directoryOnly ? { ...changes, name: undefined } : changes);
}

/** The slots whose data is written, in the order in which it will lie. */
function slotsToWrite(plan: Plan, inPlace: boolean, options: WritingOptions): number[] {
  const { positions, dataEnd } = plan.base.directory;
  const slots = inPlace
    ? [...plan.changed].filter(([, item]) => item && needsData(item, options)).map(([slot]) => slot)
    : Array.from({ length: plan.slots }, (_, slot) => slot).filter((slot) => plan.changed.get(slot) !== null);
  return slots.sort((a, b) => (positions[a] ?? dataEnd + a) - (positions[b] ?? dataEnd + b));
}

/** The record of an entry whose data stays where it is. */
function keptRecord(plan: Plan, slot: number, assembly: Assembly, options: WritingOptions): Uint8Array {
  const { bytes, starts, positions, unwrapped } = plan.base.directory;
  const place = { volume: 0, offset: positions[slot] };
  const item = plan.changed.get(slot);
  if (!item && !unwrapped.has(slot))
    return relocateCentral(bytes.subarray(starts[slot], starts[slot + 1]), place);
  return recordAt(
    plan.base,
    plan.base.entry(slot),
    place,
    item ? ownChanges(item, options) : {},
    assembly.context,
  );
}

function totalBytes(plan: Plan, slots: readonly number[]): number | undefined {
  let total = 0;
  for (const slot of slots) {
    const origin = plan.changed.get(slot)?.origin;
    total +=
      origin?.kind === 'new'
        ? (origin.options.size ?? origin.options.sizeHint ?? NaN)
        : (origin?.entry ?? plan.base.directory.header(slot)).size;
  }
  return Number.isNaN(total) ? undefined : total;
}

/** 7-Zip distrusts a directory that lacks the file's first entry, and lists what the local headers say instead. */
function warnOfStaleStart(plan: Plan, options: WritingOptions): void {
  const { positions } = plan.base.directory;
  const slot = positions.indexOf(positions.reduce((least, position) => Math.min(least, position), Infinity));
  const item = plan.changed.get(slot);
  if (item === undefined) return;
  const entry = plan.base.entry(slot).name;
  if (item?.name === entry && !needsData(item, options)) return;
  const message = `${entry}: This entry starts the file, so 7-Zip shows removed entries until the archive is compacted`;
  options.onWarning?.({ code: 'STALE_FIRST_ENTRY', message, entry });
}

export async function commitPlan(
  plan: Plan,
  storage: Storage,
  { inPlace: asked, ifVersion }: { inPlace: boolean; ifVersion: string | null | undefined },
  options: WritingOptions,
): Promise<void> {
  const { source, directory, settings, end } = plan.base;
  if (asked && !storage.canKeep) {
    throw new ZipError(
      'UNSUPPORTED_OPERATION',
      "This storage cannot commit in place; use the 'rewrite' strategy",
    );
  }
  // Other tools take an empty directory after dead space for damage, and there is nothing to copy.
  const inPlace = asked && !plan.items().next().done;
  if (inPlace) warnOfStaleStart(plan, options);
  const keep = inPlace ? directory.dataEnd : 0;
  const slots = slotsToWrite(plan, inPlace, options);
  const assembly = await Assembly.begin(
    (signal) => begin(storage, { keep, ifVersion, signal, onWarning: options.onWarning }),
    { keep, isStream: false },
    options,
    settings,
  );
  const { output, signal } = assembly.context;
  // Records arrive in data order, and wait here until the directory reaches their slot.
  const written = new Map<number, Uint8Array>();
  const waiting = new Set(slots);
  let next = 0;
  const advance = (most: number): void => {
    for (const stop = Math.min(next + most, plan.slots); next < stop && !waiting.has(next); next++) {
      if (plan.changed.get(next) !== null)
        assembly.records.add(written.get(next) ?? keptRecord(plan, next, assembly, options));
      written.delete(next);
    }
  };
  try {
    if (options.onProgress) assembly.totalBytes = totalBytes(plan, slots);
    if (!inPlace)
      await assembly.run(async () =>
        writeData(output, readRange(source, 0, await findPrefix(source, directory)), signal),
      );
    const queued: Promise<void>[] = [];
    for (const [turn, slot] of slots.entries()) {
      await queued[turn % WINDOW];
      queued[turn % WINDOW] = assembly.push(jobFor(plan.at(slot) as Item, plan, options), (record) => {
        if (!record) throw new ZipError('IO_ERROR', 'The input could not be read');
        written.set(slot, record);
        waiting.delete(slot);
        advance(WINDOW);
      });
    }
    await assembly.run(async () => {
      while (next < plan.slots) {
        await pace();
        advance(WINDOW);
      }
    });
  } catch (error) {
    await assembly.abort(error);
    throw error;
  }
  await assembly.finish(plan.comment ?? end.comment);
}
