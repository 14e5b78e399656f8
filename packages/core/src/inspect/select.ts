// Decides, for each central record and each local header, whether it stands for an entry and which to believe.
import { type MapKey, mapKey } from '../base/hash.js';
import { countBelow } from '../directory/directory.js';
import { ZipError } from '../errors.js';
import { readName } from '../format/entry-name.js';
import type { Header } from '../format/header.js';
import { withoutSlash } from '../format/names.js';
import { isFiller } from '../forward/records.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { Examiner, Trial } from './examiner.js';
import { centralFrom, Matcher } from './rebuild.js';
import type { Found, Survey } from './survey.js';
import { entryAt } from './validate.js';

/** Tries each record of a directory that could be opened. */
export async function tryDirectory(snapshot: Snapshot, examiner: Examiner): Promise<Trial[]> {
  const { directory, source, settings, listing } = snapshot;
  const trials: Trial[] = [];
  for (let index = 0; index < directory.count; index++) {
    const { entry, error } = entryAt(snapshot, index);
    const header = { ...entry.header, offset: directory.positions[index] };
    const boundary = settings.checks.overlap === false ? source.size : directory.boundary(index);
    trials.push(
      error ? { header, end: header.offset, error } : await examiner.try(header, boundary, listing),
    );
  }
  return trials;
}

/** The entry as its local header has it. Extensions have yet to see the record's evidence. */
async function fromLocal(examiner: Examiner, found: Found, record?: Header): Promise<Trial> {
  const header = centralFrom(found.header, record);
  const again = !found.error && examiner.settings.extensions.length > 0;
  return again ? examiner.try(header, found.end) : { ...found, header };
}

/** Sound content first, then content that could not be checked; `a` on a tie. */
function better(a: Trial, b: Trial | undefined): Trial {
  const rank = ({ verified, error }: Trial): number => (verified ? 2 : error ? 0 : 1);
  return b && rank(b) > rank(a) ? b : a;
}

function matchAll(matcher: Matcher, records: readonly Header[]): (Found | undefined)[] {
  const exact = records.map((record) => matcher.takeExact(record));
  return exact.map((found, index) => found ?? matcher.takeAlike(records[index]));
}

/** The directory is whole, and counts. Local headers stand in only for records that fail. */
export async function mendDirectory(
  trials: readonly Trial[],
  survey: Survey,
  examiner: Examiner,
): Promise<Trial[]> {
  const records = trials.map(({ header }) => header);
  const matches = matchAll(new Matcher(survey.found), records);
  const mended: Trial[] = [];
  for (const [index, trial] of trials.entries()) {
    const found = trial.verified ? undefined : matches[index];
    const local = found && (await fromLocal(examiner, found, trial.header));
    // That a local header has no codec is no reason to keep data that is known to be bad.
    mended.push(
      trial.error && found?.header.method !== trial.header.method && !local?.verified
        ? trial
        : better(trial, local),
    );
  }
  return mended;
}

/** The directory is damaged or missing. Local headers count, and records stand in for those that fail. */
export async function rebuildDirectory(survey: Survey, examiner: Examiner): Promise<Trial[]> {
  const { source, settings } = examiner;
  const matcher = new Matcher(survey.found);
  const remnants = survey.records.map(({ header }) => header);
  const shift = matcher.commonShift(remnants) ?? survey.end?.shift ?? 0;
  const records = remnants.map((record) => ({ ...record, offset: record.offset + shift }));
  const starts = Float64Array.from(records, ({ offset }) => offset).sort();
  const trials: Trial[] = [];
  for (const [index, found] of matchAll(matcher, records).entries()) {
    const record = records[index];
    const local = found && (await fromLocal(examiner, found, record));
    const boundary = Math.min(starts[countBelow(starts, record.offset) + 1] ?? Infinity, source.size);
    const central = local?.verified ? local : await examiner.try(record, boundary);
    trials.push(local ? better(local, central) : central);
  }
  if (survey.isWhole) return trials;

  // An edit in place leaves the old version of an entry behind, earlier in the file.
  const nameOf = (header: Header): MapKey => mapKey(withoutSlash(readName(header, settings.charset)));
  const duplicate = new ZipError('DUPLICATE_NAME', 'A later entry has this name');
  const names = new Set(trials.map(({ header }) => nameOf(header)));
  const taken = new Set(trials.filter(({ error }) => !error).map(({ header }) => header.offset));
  for (const found of matcher.rest.reverse()) {
    if (found.doubtful || isFiller(found.header) || taken.has(found.header.offset)) continue;
    const superseded = names.size === names.add(nameOf(found.header)).size;
    trials.push(
      superseded
        ? { header: found.header, end: found.end, error: duplicate }
        : await fromLocal(examiner, found),
    );
  }
  return trials.sort((a, b) => a.header.offset - b.header.offset);
}

/** Fails each entry that shares bytes with another. One that has been verified wins. */
export function failOverlaps(trials: Trial[]): void {
  const order = trials
    .flatMap(({ error }, index) => (error ? [] : index))
    .sort((a, b) => trials[a].header.offset - trials[b].header.offset);
  const overlap = new ZipError('OVERLAP', 'The data overlaps another entry');
  let last = order[0];
  for (const index of order.slice(1)) {
    let loser = index;
    if (trials[index].header.offset >= trials[last].end) last = index;
    else {
      if (better(trials[last], trials[index]) !== trials[last]) [loser, last] = [last, index];
      trials[loser] = { ...trials[loser], error: overlap };
    }
  }
}
