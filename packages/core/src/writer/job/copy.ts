// Carries an existing entry over without recompressing it.

import { mapChunks } from '../../base/chunks.js';
import type { AnySource } from '../../base/source.js';
import type { Chunks, Steps } from '../../base/steps.js';
import { movedRecord } from '../../directory/directory.js';
import { decrypted, type Encryption } from '../../entry/ciphers.js';
import type { ZipEntry } from '../../entry/entry.js';
import { findIndex } from '../../entry/find-index.js';
import { descriptorLength, inHead, isSequential, type Located, storedBytes } from '../../entry/locate.js';
import { findCodec } from '../../entry/settings.js';
import { crcMismatch } from '../../entry/verify.js';
import {
  FIELD_AES,
  FLAG_DESCRIPTOR,
  FLAG_ENCRYPTED,
  FLAG_MASKED,
  METHOD_STORE,
  VERSION_AES,
  VERSION_DEFLATE,
} from '../../format/constants.js';
import { isBare } from '../../format/containers.js';
import { framingLengths, hasCrc } from '../../format/encryption.js';
import type { Header, RecordAddress } from '../../format/header.js';
import { foundAlignment, parseLocal } from '../../format/local-header.js';
import type { Charset } from '../../plugins/charset.js';
import type { EncryptionScheme } from '../../plugins/cipher.js';
import { provenPassword, readThrough } from '../../reader/content.js';
import type { Snapshot } from '../../reader/snapshot.js';
import { type Changes, changedDraft, changesCentral, changesLocal, isStoredFile } from '../draft/changes.js';
import { askedAlignment, type Draft, setFields } from '../draft/draft.js';
import { centralRecord } from '../draft/headers.js';
import { LARGE_WRITE, MOST_COPIED } from '../output/output.js';
import { Extents } from './extents.js';
import {
  chooseEncryption,
  finishSeals,
  type Job,
  type Seal,
  schemeOf,
  startSeals,
  type WriteContext,
  writeEntry,
} from './job.js';
import { copyIndex } from './seek-index.js';

/** The central record of an entry whose local header, unchanged, lies at `place`. */
export function recordAt(
  { directory }: Snapshot,
  entry: ZipEntry,
  place: RecordAddress,
  changes: Changes,
  charset: Charset | undefined,
): Uint8Array {
  if (!changesCentral(changes) && !changesLocal(entry, changes))
    return movedRecord(directory, entry.index, place);
  const draft = changedDraft(entry, entry.header.extra, changes, charset);
  Object.assign(draft.header, place);
  return centralRecord(draft);
}

/** Copies a range that holds one entry. Its source must stay open until the output's copies finish. */
export function* copyRange(
  source: AnySource,
  start: number,
  end: number,
  entry: Pick<ZipEntry, 'name' | 'size'>,
  { output, meter }: WriteContext,
): Steps {
  const advance = meter.share(entry, end - start);
  for (let at = start; at < end; at += MOST_COPIED) {
    const length = Math.min(MOST_COPIED, end - at);
    yield* output.copy(source, at, length);
    advance(length);
  }
}

const extents = /* @__PURE__ */ new WeakMap<Snapshot, Extents>();

function extentsOf(snapshot: Snapshot): Extents {
  const known = extents.get(snapshot) ?? new Extents(snapshot);
  extents.set(snapshot, known);
  return known;
}

/** `isForeign` is false for an editor's own entries, which are neither sealed nor encrypted anew. */
export class CopyJob implements Job {
  readonly name: string;
  readonly weight: number = LARGE_WRITE;
  #found:
    | { readonly located: Located; readonly local: Header; readonly descriptor: number | undefined }
    | undefined;
  /** Whether a server copies the entry, with all up to the next. */
  #movesUnread = false;
  /** The source may be an editor, which must keep this snapshot through its commits. */
  readonly release: () => void;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly entry: ZipEntry,
    private readonly changes: Changes & { readonly keepsAlignment?: boolean },
    private readonly isForeign: boolean,
  ) {
    this.name = changes.name ?? entry.name;
    this.release = snapshot.use();
  }

  *prepare(context: WriteContext): Steps {
    this.#movesUnread =
      this.#mayMoveUnread(context) && (yield* extentsOf(this.snapshot).isPlain(this.entry.index));
    if (!this.#movesUnread && !isSequential(this.snapshot.source)) this.#found = yield* this.#find();
  }

  *write(context: WriteContext): Steps<Uint8Array> {
    const { snapshot, entry, changes, name } = this;
    const { output, settings, listing, meter, signal } = context;
    if (this.#movesUnread) return yield* this.#moveUnread(context);
    const { located, local, descriptor } = this.#found ?? (yield* this.#find());
    const { start, dataStart, dataEnd } = located;
    const isTreated = this.isForeign && entry.type !== 'directory';
    const encryption = isTreated ? yield* chooseEncryption(name, this.#format(), context) : undefined;
    const recrypts = !!encryption || (isTreated && changes.encryption === false && !!entry.encryption);
    const seals = isTreated ? startSeals(settings, name, false) : [];
    const place = yield* output.place(dataStart - start);
    const align = this.#alignment(local, dataStart);
    const keepsBytes =
      !(recrypts || seals.length || listing || local.flags & FLAG_MASKED || changesLocal(entry, changes)) &&
      descriptor !== undefined &&
      (place.offset + dataStart - start) % align === 0 &&
      !(output.isSplit && descriptor);
    if (keepsBytes) {
      yield* this.#writeVerbatim(located, dataEnd + descriptor, context);
      yield* copyIndex(output, located, entry, local);
      return recordAt(snapshot, entry, place, changes, settings.charset);
    }

    const draft = changedDraft(entry, local.extra, changes, settings.charset);
    draft.align = align;
    // The sizes are known now, but ZipCrypto's password check depends on this flag.
    if (entry.encryption !== 'zipcrypto') draft.header.flags &= ~FLAG_DESCRIPTOR;
    // Only the content proves a ZipCrypto password right, and the CRC before AE-2 drops it or after it did.
    const isUnproven = entry.encryption === 'zipcrypto' || hasCrc(entry.header) === !!encryption?.omitsCrc;
    const password = recrypts ? yield* provenPassword(entry, located, signal) : undefined;
    const crc32 =
      seals.length || (recrypts && isUnproven) ? yield* this.#prove(password, seals, context) : entry.crc32;
    yield* finishSeals(draft, seals);
    let data = this.#counted(located, dataStart, dataEnd, context);
    if (recrypts) {
      data = yield* decrypted(data, entry, { password }, signal);
      this.#swapEncryption(draft, encryption, crc32);
      if (encryption) data = settings.iterate(encryption.encrypt(data, draft.header), signal);
    }
    const record = yield* writeEntry(output, draft, data, true, listing);
    if (!encryption && !listing) yield* copyIndex(output, located, entry, draft.header);
    else if ((yield* findIndex(located, entry))?.facts)
      settings.warn(
        'NOT_SEEKABLE',
        'Under a password or a zipped directory, the seek index is dropped',
        name,
      );
    meter.endEntry(name, 0);
    return record;
  }

  /** In a container, an option can raise an entry's alignment or, with 1, drop it. */
  #alignment(local: Header, dataStart: number): number {
    const { entry, changes } = this;
    const found = foundAlignment(local, dataStart, !!changes.keepsAlignment);
    const asked =
      isBare(entry) && this.name === entry.name ? undefined : askedAlignment(changes, isStoredFile(entry));
    return asked && asked > 1 && changes.keepsAlignment ? Math.max(asked, found) : (asked ?? found);
  }

  #mayMoveUnread({ output, settings }: WriteContext): boolean {
    const { snapshot, entry, changes } = this;
    const mayRecrypt = schemeOf(changes) !== false || (changes.encryption === false && !!entry.encryption);
    const mayChange =
      mayRecrypt ||
      settings.extensions.length > 0 ||
      !!(changes.align || changes.alignStored || changes.keepsAlignment) ||
      changesLocal(entry, changes);
    return this.isForeign && !mayChange && output.copiesOnServer(snapshot.source);
  }

  *#moveUnread({ output, settings, meter }: WriteContext): Steps<Uint8Array> {
    const { snapshot, entry } = this;
    const { source, directory } = snapshot;
    const start = directory.positions[entry.index];
    const place = { volume: 0, offset: output.position };
    yield* output.copyOnServer(source, start, directory.boundary(entry.index) - start);
    meter.endEntry(this.name, entry.size);
    return recordAt(snapshot, entry, place, this.changes, settings.charset);
  }

  *#find(): Steps<{ located: Located; local: Header; descriptor: number | undefined }> {
    const { snapshot, entry } = this;
    const located = yield* snapshot.locate(entry, entry.compressedSize < LARGE_WRITE);
    const local = parseLocal(located.head);
    // Looking at a descriptor before the data would cost two swaps of a medium.
    const isOutOfReach =
      isSequential(snapshot.source) &&
      local.flags & FLAG_DESCRIPTOR &&
      !inHead(located, located.start, located.dataEnd);
    return {
      located,
      local,
      descriptor: isOutOfReach ? undefined : yield* descriptorLength(located, entry, local),
    };
  }

  /** Content that no codec can check keeps its CRC, or damage would be hidden for good. */
  #format(): Changes {
    const { method, settings, header } = this.entry;
    const isOpaque = method !== METHOD_STORE && !findCodec(settings, method);
    return isOpaque && hasCrc(header) ? { ...this.changes, aesVersion: 1 } : this.changes;
  }

  *#writeVerbatim(located: Located, end: number, context: WriteContext): Steps {
    const { output, meter } = context;
    const { source, start } = located;
    const whole = inHead(located, start, end);
    if (whole) yield* output.write(whole);
    else if (!output.canCopy) yield* output.writeChunks(this.#counted(located, start, end, context));
    else {
      yield* copyRange(source, start, end, this.entry, context);
      // The caller may close another archive as soon as this job ends.
      if (this.isForeign) yield* output.settle();
    }
    meter.endEntry(this.name, whole ? this.entry.size : 0);
  }

  /** A range of the stored bytes, which count toward the progress as they go by. */
  #counted(located: Located, from: number, to: number, { settings, meter, signal }: WriteContext): Chunks {
    const advance = meter.share(this.entry, to - from);
    const counting = mapChunks(settings.iterate(storedBytes(located, from, to), signal), (chunk) => {
      advance(chunk.length);
      return chunk;
    });
    return settings.iterate(counting, signal);
  }

  /** Decodes the entry once and shows its content to `seals`. Gives the CRC, whatever checks its reader has off. */
  *#prove(
    password: Uint8Array | undefined,
    seals: readonly Seal[],
    { settings, signal }: WriteContext,
  ): Steps<number> {
    const { snapshot, entry } = this;
    let actual = 0;
    yield* readThrough(snapshot, entry, { password, signal }, (chunk) => {
      actual = settings.crc32(chunk, actual);
      for (const seal of seals) seal.update(chunk);
    });
    if (hasCrc(entry.header) && actual !== entry.crc32) throw crcMismatch(entry, actual);
    return actual;
  }

  /** Makes the draft declare `encryption`, or none, in place of the entry's. */
  #swapEncryption(draft: Draft, encryption: Encryption | undefined, crc32: number): void {
    const { entry } = this;
    const { header } = draft;
    const [before, after] = entry.encryption ? framingLengths(entry.encryption as EncryptionScheme) : [0, 0];
    header.method = entry.method;
    header.flags &= ~(FLAG_ENCRYPTED | FLAG_DESCRIPTOR);
    header.compressedSize += (encryption?.overhead ?? 0) - before - after;
    header.crc32 = encryption?.omitsCrc ? 0 : crc32;
    if (header.versionNeeded === VERSION_AES) {
      header.versionNeeded = findCodec(entry.settings, entry.method)?.versionNeeded ?? VERSION_DEFLATE;
    }
    setFields(draft, [FIELD_AES], encryption?.declare(header) ?? []);
  }
}
