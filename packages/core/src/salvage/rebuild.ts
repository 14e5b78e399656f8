// Decides, for each central record and each local header, whether it stands for an entry and which to believe.
import { type MapKey, mapKey } from '../base/hash.js';
import { readExact } from '../base/source.js';
import { countBelow } from '../directory/directory.js';
import { ZipError } from '../errors.js';
import { readName } from '../format/entry-name.js';
import type { Header } from '../format/header.js';
import { withoutSlash } from '../format/names.js';
import { claimsEntry, INDEX_HEAD_LENGTH, isIndexHeader } from '../format/seek-index.js';
import { isFiller } from '../forward/records.js';
import type { Snapshot } from '../reader/snapshot.js';
import { entryAt } from '../validate/validate.js';
import type { Candidate, Tester } from './candidate.js';
import { centralFrom, Matcher } from './matcher.js';
import type { Found, Walk } from './walk.js';

/** Tries each record of a directory that could be opened. */
export async function tryDirectory(snapshot: Snapshot, tester: Tester): Promise<Candidate[]> {
  const { directory, source, settings, listing } = snapshot;
  const candidates: Candidate[] = [];
  for (let index = 0; index < directory.count; index++) {
    const { entry, error } = entryAt(snapshot, index);
    const header = { ...entry.header, offset: directory.positions[index] };
    const boundary = settings.checks.overlap === false ? source.size : directory.boundary(index);
    const candidate: Candidate = error
      ? { header, end: header.offset, error }
      : await tester.try(header, boundary, listing);
    candidates.push({ ...candidate, listed: candidate.verified });
  }
  return candidates;
}

/** The entry as its local header has it. Extensions have yet to see the record's evidence. */
async function fromLocal(tester: Tester, found: Found, record?: Header): Promise<Candidate> {
  const header = centralFrom(found.header, record);
  const again = !found.error && tester.settings.extensions.length > 0;
  return again ? tester.try(header, found.end) : { ...found, header };
}

/** What the plain reader reads first, then other sound content, then content that could not be checked; `a` on a tie. */
function better(a: Candidate, b: Candidate | undefined): Candidate {
  const rank = ({ listed, verified, error }: Candidate): number =>
    listed ? 3 : verified ? 2 : error ? 0 : 1;
  return b && rank(b) > rank(a) ? b : a;
}

function matchAll(matcher: Matcher, records: readonly Header[]): (Found | undefined)[] {
  const exact = records.map((record) => matcher.takeExact(record));
  return exact.map((found, index) => found ?? matcher.takeAlike(records[index]));
}

/** The directory is whole, and counts. Local headers stand in only for records that fail. */
export async function mendDirectory(
  candidates: readonly Candidate[],
  walk: Walk,
  tester: Tester,
): Promise<Candidate[]> {
  const records = candidates.map(({ header }) => header);
  const matches = matchAll(new Matcher(walk.found), records);
  const mended: Candidate[] = [];
  for (const [index, candidate] of candidates.entries()) {
    const found = candidate.verified ? undefined : matches[index];
    const local = found && (await fromLocal(tester, found, candidate.header));
    // That a local header has no codec is no reason to keep data that is known to be bad.
    mended.push(
      candidate.error && found?.header.method !== candidate.header.method && !local?.verified
        ? candidate
        : better(candidate, local),
    );
  }
  return mended;
}

/** A seek index is no file. It stays where it lies, behind its entry. */
async function findIndexes({ found }: Walk, { source }: Tester): Promise<Set<Found>> {
  const indexes = new Set<Found>();
  for (const [at, each] of found.entries()) {
    const before = found[at - 1];
    if (before?.next !== each.header.offset || !isIndexHeader(each.header, before.header)) continue;
    const length = Math.min(INDEX_HEAD_LENGTH, each.header.compressedSize, source.size - each.dataStart);
    if (claimsEntry(await readExact(source, each.dataStart, length), before.header)) indexes.add(each);
  }
  return indexes;
}

/** The directory is damaged or missing. Local headers count, and records stand in for those that fail. */
export async function rebuildDirectory(walk: Walk, tester: Tester): Promise<Candidate[]> {
  const { source, settings } = tester;
  const matcher = new Matcher(walk.found);
  const remnants = walk.records.map(({ header }) => header);
  const shift = matcher.commonShift(remnants) ?? walk.end?.shift ?? 0;
  const records = remnants.map((record) => ({ ...record, offset: record.offset + shift }));
  const starts = Float64Array.from(records, ({ offset }) => offset).sort();
  const candidates: Candidate[] = [];
  for (const [index, found] of matchAll(matcher, records).entries()) {
    const record = records[index];
    const local = found && (await fromLocal(tester, found, record));
    const boundary = Math.min(starts[countBelow(starts, record.offset) + 1] ?? Infinity, source.size);
    const central = local?.verified ? local : await tester.try(record, boundary);
    candidates.push(local ? better(local, central) : central);
  }
  if (walk.isWhole) return candidates;

  // An edit in place leaves the old version of an entry behind, earlier in the file.
  const nameOf = (header: Header): MapKey => mapKey(withoutSlash(readName(header, settings.charset)));
  const duplicate = new ZipError('DUPLICATE_NAME', 'A later entry has this name');
  const names = new Set(candidates.map(({ header }) => nameOf(header)));
  const taken = new Set(candidates.filter(({ error }) => !error).map(({ header }) => header.offset));
  const indexes = await findIndexes(walk, tester);
  for (const found of matcher.rest.filter((each) => !indexes.has(each)).reverse()) {
    if (found.doubtful || isFiller(found.header) || taken.has(found.header.offset)) continue;
    const superseded = names.has(nameOf(found.header));
    names.add(nameOf(found.header));
    candidates.push(
      superseded
        ? { header: found.header, end: found.end, error: duplicate }
        : await fromLocal(tester, found),
    );
  }
  return candidates.sort((a, b) => a.header.offset - b.header.offset);
}

/** Fails each entry that shares bytes with another. One that has been verified wins. */
export function failOverlaps(candidates: Candidate[]): void {
  const order = candidates
    .flatMap(({ error }, index) => (error ? [] : index))
    .sort((a, b) => candidates[a].header.offset - candidates[b].header.offset);
  const overlap = new ZipError('OVERLAP', 'The data overlaps another entry');
  let last = order[0];
  for (const index of order.slice(1)) {
    let loser = index;
    if (candidates[index].header.offset >= candidates[last].end) last = index;
    else {
      if (better(candidates[last], candidates[index]) !== candidates[last]) [loser, last] = [last, index];
      candidates[loser] = { ...candidates[loser], error: overlap };
    }
  }
}
