// What adding and copying have in common.

import { type Awaitable, type Chunks, type Steps, wait } from '../../base/steps.js';
import { type Encryption, findCipher } from '../../entry/ciphers.js';
import type { Settings } from '../../entry/settings.js';
import { toZipError } from '../../errors.js';
import { FLAG_DESCRIPTOR, VERSION_ZIP64 } from '../../format/constants.js';
import { MAX_DESCRIPTOR_LENGTH } from '../../format/descriptor.js';
import { replaceFields } from '../../format/extra-fields.js';
import type { EncryptionScheme } from '../../plugins/cipher.js';
import type { ContentObserver, ExtraField, ListingLayout } from '../../plugins/extension.js';
import type { Draft } from '../draft/draft.js';
import {
  centralRecord,
  descriptorOf,
  localHeader,
  localRoom,
  localZip64,
  needsZip64,
} from '../draft/headers.js';
import type { EntryFormat } from '../options.js';
import type { Meter } from '../output/meter.js';
import type { Output } from '../output/output.js';

/** What all jobs of one archive share. */
export interface WriteContext {
  readonly settings: Settings;
  readonly output: Output;
  readonly meter: Meter;
  /** Aborts when the archive is given up. */
  readonly signal?: AbortSignal;
  /** Set when the directory is to be zipped, and local headers are masked. */
  readonly listing: ListingLayout | undefined;
  /** Sees how each entry is about to be encrypted. */
  onEncryption?(encryption: Encryption, name: string): Steps;
}

/** One entry, or other part of an archive, on its way into the output. */
export interface Job {
  /** The entry's name. */
  readonly name?: string;
  /** About how many bytes it holds while it waits for its turn. `prepare` may correct it. */
  readonly weight?: number;
  /** Does what can be done before its turn, beside other jobs. */
  prepare?(context: WriteContext): Steps;
  /** Gives the entry's central record, or none if there is no entry or it is left out. */
  write(context: WriteContext): Steps<Uint8Array | undefined>;
  /** Lets go of the input. Called once at the end, whatever happened. */
  release?(): Awaitable<void>;
}

/** A caller's mistake stays what it is. Any other failure names the entry. */
export function failureOf({ name }: Job, error: unknown): unknown {
  return error instanceof TypeError || error instanceof RangeError
    ? error
    : toZipError(error, 'IO_ERROR', name);
}

export function schemeOf(format: EntryFormat): EncryptionScheme | false {
  return format.encryption ?? (format.password !== undefined && 'aes256');
}

export function* chooseEncryption(
  name: string,
  format: EntryFormat,
  { settings, onEncryption }: Pick<WriteContext, 'settings' | 'onEncryption'>,
): Steps<Encryption | undefined> {
  const scheme = schemeOf(format);
  if (scheme === false) return;
  if (typeof scheme !== 'string')
    throw new TypeError("encryption must be the name of a scheme, such as 'aes256', or false");
  const encryption = yield* findCipher(settings.ciphers, scheme, name).encryption(
    name,
    scheme,
    format,
    settings.isSync,
  );
  if (encryption && onEncryption) yield* onEncryption(encryption, name);
  return encryption;
}

/** An extension's view of content, from which it makes fields for the central header, such as a signature. */
export type Seal = ContentObserver<readonly ExtraField[]>;

export function startSeals({ extensions }: Settings, name: string, isListing: boolean): Seal[] {
  return extensions.flatMap((extension) => extension.seal?.({ name, isListing }) ?? []);
}

export function* finishSeals(draft: Draft, seals: readonly Seal[]): Steps {
  for (const seal of seals) {
    const fields = yield* wait(seal.finish());
    draft.central = replaceFields(
      draft.central,
      fields.map(({ id }) => id),
      fields,
    );
  }
}

/**
 * Writes local header, data and descriptor, and gives the central record. Unless CRC and sizes are `known`, the draft
 * has them once `data` has ended.
 */
export function* writeEntry(
  output: Output,
  draft: Draft,
  data: Uint8Array | Chunks,
  known: boolean,
  listing: ListingLayout | undefined,
): Steps<Uint8Array> {
  const { header } = draft;
  const place = output.isSplit ? yield* output.place(localRoom(draft)) : undefined;
  const { position } = output;
  header.volume = place?.volume ?? 0;
  header.offset = place?.offset ?? position;
  let zip64 = localZip64(draft, known);
  if (zip64 === 'present') header.versionNeeded = Math.max(header.versionNeeded, VERSION_ZIP64);
  yield* output.write(localHeader(draft, zip64, known, listing));
  yield* ArrayBuffer.isView(data) ? output.write(data) : output.writeChunks(data);
  if (header.flags & FLAG_DESCRIPTOR) {
    yield* output.place(MAX_DESCRIPTOR_LENGTH);
    yield* output.write(descriptorOf(draft, zip64, listing));
  } else if (!known) {
    if (zip64 === 'reserved' && needsZip64(header)) zip64 = 'present';
    yield* output.patch(position, localHeader(draft, zip64, true, listing));
  }
  // So that progress tells the volume in which the entry ends. The next header would wait for this anyway.
  if (output.isSplit) yield* output.settle();
  return centralRecord(draft);
}
