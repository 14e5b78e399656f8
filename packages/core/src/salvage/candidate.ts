import { EMPTY } from '../base/bytes.js';
import type { AnySource } from '../base/source.js';
import { runSteps } from '../base/steps.js';
import { Directory } from '../directory/directory.js';
import type { ZipEntry } from '../entry/entry.js';
import type { Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { reencodeCentral } from '../format/central-header.js';
import { FIELD_AES, MAX16 } from '../format/constants.js';
import { encodeFields, parseFields } from '../format/extra-fields.js';
import type { Header } from '../format/header.js';
import { parseLocal } from '../format/local-header.js';
import { fingerprint, firstDifference } from '../forward/fingerprint.js';
import { checkLimit } from '../limits.js';
import type { OperationOptions } from '../progress.js';
import { readThrough } from '../reader/content.js';
import { Snapshot } from '../reader/snapshot.js';
import { completeLocal } from '../validate/check-headers.js';

/** An entry that may be worth keeping, and what trying it has shown. */
export interface Candidate {
  /** Its `offset` is a position in the source. */
  readonly header: Header;
  /** Where its data ends. */
  readonly end: number;
  /** Why it is lost. */
  readonly error?: ZipError;
  /** Whether its content has passed every check. Without a codec or a password, it has not, yet is not lost. */
  readonly verified?: boolean;
  /** Whether that was by a record of a whole directory, as the plain reader would read it. */
  readonly listed?: boolean;
  /** Whether its local header disagrees with `header`. */
  readonly stale?: boolean;
}

const UNVERIFIABLE = /UNSUPPORTED_METHOD|UNSUPPORTED_ENCRYPTION|PASSWORD/;
const ENVIRONMENT = /IO_ERROR|NOT_FOUND|SOURCE_CHANGED|TIMEOUT|CANCELLED/;

/** The error, if the archive's bytes are to blame. Any other ends the salvage: a second try might succeed. */
export function asDamage(error: unknown): ZipError {
  if (error instanceof ZipError && !ENVIRONMENT.test(error.code)) return error;
  throw error;
}

export function centralRecordOf(header: Header): Uint8Array {
  // A Zip64 field may have to be added.
  const crowded = header.extra.length > MAX16 - 32;
  const extra = crowded
    ? encodeFields(
        parseFields(header.extra)
          .filter(({ id }) => id === FIELD_AES)
          .slice(0, 1),
      )
    : header.extra;
  return reencodeCentral({ ...header, extra: extra.subarray(0, MAX16 - 32), volume: 0 });
}

/** Tries entries by reading them. */
export class Tester {
  #bytes = 0;
  /** Bytes of content for each position. An entry that is tried twice counts once. */
  readonly #counted = new Map<number, number>();

  constructor(
    readonly source: AnySource,
    readonly settings: Settings,
    readonly onProgress: OperationOptions['onProgress'],
  ) {}

  /** Tries a central header, whose data must stop by `boundary`. */
  try(header: Header, boundary: number, listing?: ZipEntry): Promise<Candidate> {
    return this.#try(header, boundary, this.settings, listing);
  }

  /** The same for a local header, which holds none of the evidence that extensions ask for. */
  tryLocal(header: Header, boundary: number): Promise<Candidate> {
    return this.#try(header, boundary, { ...this.settings, extensions: [] });
  }

  async #try(header: Header, boundary: number, settings: Settings, listing?: ZipEntry): Promise<Candidate> {
    const { source } = this;
    const { limits, charset, signal } = settings;
    const { offset } = header;
    signal?.throwIfAborted();
    let candidate: Candidate = { header, end: offset };
    let bytes = 0;
    const count = (entry: string): void => {
      const counted = this.#counted.get(offset) ?? 0;
      if (bytes <= counted) return;
      this.#counted.set(offset, bytes);
      this.#bytes += bytes - counted;
      checkLimit(limits, 'totalSize', this.#bytes, entry);
      this.onProgress?.({ entry, bytes: this.#bytes, totalBytes: undefined });
    };
    try {
      const directory = new Directory(
        centralRecordOf({ ...header, offset: 0 }),
        boundary,
        () => offset,
        limits,
      );
      const snapshot = new Snapshot(source, directory, { comment: EMPTY, zip64: false }, settings, listing);
      const entry = snapshot.entry(0);
      const located = await runSteps(snapshot.locate(entry, true), signal);
      const local = completeLocal(parseLocal(located.head), header);
      const stale = !!firstDifference(fingerprint(local, charset), fingerprint(header, charset));
      candidate = { header, end: located.dataEnd, stale };
      const see = ({ length }: Uint8Array): void => {
        bytes += length;
        count(entry.name);
      };
      await runSteps(readThrough(snapshot, entry, { signal }, see, located), signal);
      signal?.throwIfAborted();
      return { ...candidate, verified: true };
    } catch (failure) {
      signal?.throwIfAborted();
      const error = asDamage(failure);
      if (error.code === 'LIMIT_EXCEEDED' && error.expected === limits.totalSize) throw error;
      return UNVERIFIABLE.test(error.code) ? candidate : { ...candidate, error };
    }
  }
}
