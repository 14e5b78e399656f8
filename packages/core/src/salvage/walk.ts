// A walk over a damaged archive from its first byte, which steps over each entry's data where it can.

import { u32 } from '../base/bytes.js';
import type { AnySource } from '../base/source.js';
import { runSteps } from '../base/steps.js';
import { countBelow } from '../directory/directory.js';
import { type End, examine } from '../directory/find-end.js';
import { Scanner } from '../directory/signature-scan.js';
import { centralLength, parseCentral } from '../format/central-header.js';
import {
  CENTRAL_SIGNATURE,
  END_LENGTH,
  END_SIGNATURE,
  END64_SIGNATURE,
  LOCAL_SIGNATURE,
  LOCATOR_LENGTH,
} from '../format/constants.js';
import { endLength } from '../format/end-record.js';
import type { Header } from '../format/header.js';
import { localLength } from '../format/local-header.js';
import { isPlausibleHeader, readLocalHeader, SAMPLE_LENGTH, startsRecord } from '../forward/records.js';
import { checkLimit } from '../limits.js';
import { asDamage, type Tester } from './candidate.js';
import { cursorAt, type LocalEntry, localEntryAt } from './local-entry.js';

/** A local header that the walk came upon. */
export interface Found extends LocalEntry {
  /** It lies in what seems to be a damaged entry's data, so it counts only if a central record vouches for it. */
  doubtful: boolean;
}

/** A central record that the walk came upon. */
export interface Remnant {
  readonly header: Header;
  readonly position: number;
  readonly next: number;
  readonly doubtful: boolean;
}

/** Searches that come to nothing may read the file this many times over, which keeps the work linear. */
const MOST_WASTE = 8;

/** Damaged entries past this number are not remembered, and so are reported as stretches without a header. */
export const MOST_DAMAGED = 2000;

/** The records of an archive, less those of archives that are stored inside it. */
export class Walk {
  readonly found: Found[] = [];
  readonly remnants: Remnant[] = [];
  /** The last end record that led to a directory. */
  end: End | undefined;
  /** The positions of `found`. */
  readonly #starts: number[] = [];
  /** Where the last run of central records met an end record, even one that is cut short. */
  #closedAt = -1;
  readonly #tester: Tester;
  readonly #scanner: Scanner;
  /** The data that a damaged entry lays claim to. */
  #claim = { start: 0, end: 0 };
  /** Where the archive in hand starts, when another came before it. */
  #floor = 0;
  #waste = 0;
  #damaged = 0;
  /** Where the directory of `end` starts. */
  #trustedFrom = Infinity;
  #directorySize = 0;

  constructor(tester: Tester) {
    this.#tester = tester;
    this.#scanner = new Scanner(tester.source, tester.source.size, tester.settings.signal);
  }

  /** The central records, less those in a damaged entry's data that no end record leads to. */
  get records(): Remnant[] {
    return this.remnants.filter(({ doubtful, position }) => !doubtful || position >= this.#trustedFrom);
  }

  /** Whether `records` are all that the directory had: as many as declared, or an unbroken run from the entries to the end record. */
  get isWhole(): boolean {
    const { records } = this;
    if (this.end && this.end.count >= records.length) return this.end.count === records.length;
    const unbroken = records.every(
      ({ position }, at) => position === (records[at - 1] ?? this.found.at(-1))?.next,
    );
    return unbroken && records.at(-1)?.next === this.#closedAt;
  }

  async run(): Promise<this> {
    const scanner = this.#scanner;
    const { settings } = this.#tester;
    const signatures = [LOCAL_SIGNATURE, CENTRAL_SIGNATURE, END_SIGNATURE];
    for (let from = 0; ; ) {
      settings.signal?.throwIfAborted();
      const at = await runSteps(scanner.find(from, signatures));
      if (at >= scanner.end) return this;
      const sample = await runSteps(scanner.from(at, SAMPLE_LENGTH));
      const signature = u32(sample, 0);
      const due = at === 0 || at === this.found.at(-1)?.next || at === this.remnants.at(-1)?.next;
      let next: number | undefined;
      if (signature === END_SIGNATURE)
        next = await this.#onEnd(at, sample).catch((error) => void asDamage(error));
      else if (due || isPlausibleHeader(sample, settings)) {
        this.#reopen();
        next = await (signature === LOCAL_SIGNATURE
          ? this.#onLocal(at, sample)
          : this.#onCentral(at, sample));
      }
      from = next ?? at + 4;
    }
  }

  get #isSpent(): boolean {
    return this.#waste > MOST_WASTE * this.#scanner.end;
  }

  async #onLocal(at: number, sample: Uint8Array): Promise<number | undefined> {
    const scanner = this.#scanner;
    const { settings } = this.#tester;
    const dataStart = at + localLength(sample);
    const limit = this.#isSpent
      ? Math.min((await runSteps(scanner.find(at + 4, [LOCAL_SIGNATURE]))) + 4, scanner.end)
      : scanner.end;
    if (dataStart > limit) return;
    const header = await readLocalHeader(cursorAt(scanner, at, limit, settings)).catch(
      (error) => void asDamage(error),
    );
    if (!header) return;
    const entry = await localEntryAt({ scanner, tester: this.#tester, header, dataStart, limit });
    const { next, claim, verified, searched } = entry;
    checkLimit(settings.limits, 'entries', this.found.length + 1);
    if (!entry.error || this.#damaged++ < MOST_DAMAGED) {
      this.#starts.push(at);
      this.found.push({ ...entry, doubtful: at < this.#claim.end });
    }
    if (verified && next && at < this.#claim.end && next > this.#claim.end) this.#clearRun();
    if (searched !== undefined) this.#waste += Math.max(searched, dataStart) - at;
    if (claim && at >= this.#claim.end) this.#claim = { start: dataStart, end: claim };
    return next;
  }

  /** A run of entries that leads out of the claimed data cannot be inside it. */
  #clearRun(): void {
    const { found } = this;
    for (let index = found.length - 1; found[index]?.doubtful; index--) {
      found[index].doubtful = false;
      if (found[index - 1]?.next !== found[index].header.offset) break;
    }
    this.#claim.end = 0;
  }

  async #onCentral(position: number, sample: Uint8Array): Promise<number | undefined> {
    const { limits } = this.#tester.settings;
    const length = centralLength(sample, 0);
    const bytes = await runSteps(this.#scanner.from(position, length + 4));
    // A damaged length would hide the records that follow.
    const followed = startsRecord(bytes, length);
    if (bytes.length < length || (!followed && this.#isSpent)) return;
    if (!followed) this.#waste += length;
    this.#directorySize += length;
    checkLimit(limits, 'directorySize', this.#directorySize);
    checkLimit(limits, 'entries', this.remnants.length + 1);
    const next = position + length;
    if ([END_SIGNATURE, END64_SIGNATURE].includes(u32(bytes, length))) this.#closedAt = next;
    try {
      const header = parseCentral(new Uint8Array(bytes.subarray(0, length)), 0);
      this.remnants.push({ header, position, next, doubtful: position < this.#claim.end });
    } catch (error) {
      asDamage(error);
    }
    return followed ? next : undefined;
  }

  async #onEnd(at: number, sample: Uint8Array): Promise<number | undefined> {
    const { source } = this.#tester;
    if (sample.length < END_LENGTH) return;
    const size = Math.min(at + endLength(sample, 0), source.size);
    const start = Math.max(at - LOCATOR_LENGTH, 0);
    const tail = (await runSteps(this.#scanner.from(start, size - start))).subarray(0, size - start);
    const upToHere = { size, read: source.read.bind(source) } as AnySource;
    const end = await runSteps(examine(upToHere, tail, at - start));
    const shift = end?.shift;
    if (!end || shift === undefined || (end.count === 0 && shift !== 0)) return;
    const first = countBelow(this.#starts, shift);
    const isInner =
      this.found[first]?.header.offset === shift &&
      this.found[first - 1]?.header.offset >= this.#floor &&
      (size < source.size || this.found[first].doubtful);
    if (isInner) {
      this.#forget(shift);
      if (this.#claim.start === shift) this.#claim.end = 0;
    } else {
      this.end = end;
      this.#floor = size;
      this.#trustedFrom = end.directoryOffset + shift;
    }
    return size;
  }

  /** More records follow an archive that did not start the file, so that was an inner one. */
  #reopen(): void {
    if (this.end?.shift && this.end.shift > 0) {
      this.#forget(this.end.shift);
      this.#floor = 0;
    }
    this.end = undefined;
    this.#trustedFrom = Infinity;
  }

  #forget(start: number): void {
    const { found, remnants } = this;
    found.length = countBelow(this.#starts, start);
    this.#starts.length = found.length;
    remnants.length = remnants.findLastIndex(({ position }) => position < start) + 1;
  }
}
