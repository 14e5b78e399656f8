// Carries an existing entry over without recompressing it.
import type { Chunks } from '../base/chunks.js';
import { pace } from '../base/pace.js';
import type { Encryption } from '../entry/ciphers.js';
import { decryptionOf } from '../entry/decode.js';
import type { ZipEntry } from '../entry/entry.js';
import { descriptorLength } from '../entry/extent.js';
import { inHead, isSequential, storedBytes } from '../entry/locate.js';
import { findCodec } from '../entry/settings.js';
import { crcMismatch } from '../entry/verify.js';
import {
  FIELD_AES,
  FLAG_DESCRIPTOR,
  FLAG_ENCRYPTED,
  FLAG_MASKED,
  METHOD_STORE,
} from '../format/constants.js';
import { framing, hasCrc } from '../format/encryption.js';
import { declaredAlignment, parseLocal } from '../format/local-header.js';
import type { EncryptionScheme } from '../plugins/cipher.js';
import { contentChunks, provenPassword } from '../reader/content.js';
import type { Snapshot } from '../reader/snapshot.js';
import { type Draft, setFields } from './draft.js';
import { finishSeals, type Job, type Seal, startSeals, type WriteContext, type WriteStep } from './job.js';
import { chooseEncryption } from './layout.js';
import { LARGE_WRITE, type Place } from './output.js';
import { type Changes, changesCentral, changesLocal, redraft } from './redraft.js';
import { reporting, storedRange, writeVerbatim } from './stored-range.js';
import { centralRecord, writeEntry } from './write-entry.js';

/** The central record of an entry whose local header, unchanged, lies at `place`. */
export function recordAt(
  { directory }: Snapshot,
  entry: ZipEntry,
  place: Place,
  changes: Changes,
  { settings }: WriteContext,
): Uint8Array {
  if (!changesCentral(changes) && !changesLocal(entry, changes))
    return directory.recordAt(entry.index, place);
  const draft = redraft(entry, entry.header.extra, changes, settings.charset);
  Object.assign(draft.header, place);
  return centralRecord(draft);
}

/** Decodes the entry once and shows its content to `seals`. Gives the CRC, whatever checks its reader has off. */
async function inspect(
  snapshot: Snapshot,
  entry: ZipEntry,
  password: Uint8Array | undefined,
  seals: readonly Seal[],
  { settings, signal }: WriteContext,
): Promise<number> {
  let actual = 0;
  for await (const chunk of contentChunks(snapshot, entry, { password, signal })) {
    actual = settings.crc32(chunk, actual);
    for (const seal of seals) seal.update(chunk);
  }
  if (hasCrc(entry.header) && actual !== entry.crc32) throw crcMismatch(entry, actual);
  return actual;
}

/** Swaps the draft's encryption for `encryption`, or for none, and gives the data to match. */
async function recrypt(
  draft: Draft,
  entry: ZipEntry,
  stored: Chunks,
  password: Uint8Array | undefined,
  encryption: Encryption | undefined,
  crc: number,
): Promise<Chunks> {
  const { header } = draft;
  const decrypt = await decryptionOf(entry, { password });
  const [before, after] = decrypt ? framing(entry.encryption as EncryptionScheme) : [0, 0];
  header.method = entry.method;
  header.flags &= ~(FLAG_ENCRYPTED | FLAG_DESCRIPTOR);
  header.compressedSize += (encryption?.overhead ?? 0) - before - after;
  header.crc32 = encryption?.omitsCrc ? 0 : crc;
  // 5.1 stands for AES alone.
  if (header.versionNeeded === 51)
    header.versionNeeded = findCodec(entry.settings, entry.method)?.versionNeeded ?? 20;
  setFields(draft, [FIELD_AES], []);
  const plain = decrypt ? decrypt(stored) : stored;
  if (!encryption) return plain;
  setFields(draft, [], encryption.declare(header));
  return encryption.encrypt(plain, header);
}

/** `foreign` is false for an editor's own entries, which are neither sealed nor encrypted anew. */
export function copyJob(snapshot: Snapshot, entry: ZipEntry, changes: Changes, foreign: boolean): Job {
  const name = changes.name ?? entry.name;
  const job: Job = {
    name,
    size: entry.compressedSize,
    async prepare(context): Promise<WriteStep> {
      const { output, signal, settings, listing } = context;
      await pace();
      const located = await snapshot.locate(entry, entry.compressedSize < LARGE_WRITE);
      const { start, dataStart, dataEnd } = located;
      const local = parseLocal(located.head);
      // Looking at a descriptor before the data would cost two swaps of a medium.
      const isOutOfReach =
        isSequential(snapshot.source) && local.flags & FLAG_DESCRIPTOR && !inHead(located, start, dataEnd);
      const descriptor = isOutOfReach ? undefined : await descriptorLength(located, entry, local);
      const treated = foreign && entry.type !== 'directory';
      // Content that no codec can check keeps its CRC, or damage would be hidden for good.
      const isOpaque = entry.method !== METHOD_STORE && !findCodec(entry.settings, entry.method);
      const checkable = isOpaque && hasCrc(entry.header) ? { ...changes, aesVersion: 1 as const } : changes;
      const encryption = treated ? await chooseEncryption(name, checkable, context) : undefined;
      const recrypts = !!encryption || (treated && changes.encryption === false && !!entry.encryption);
      const seals = treated ? startSeals(settings, name, false) : [];
      const masked = !!listing || local.flags & FLAG_MASKED;
      const intact = !(
        recrypts ||
        seals.length ||
        masked ||
        changesLocal(entry, changes) ||
        descriptor === undefined
      );

      return async () => {
        const align = changes.align ?? declaredAlignment(local.extra);
        const place = await output.place(dataStart - start);
        if (intact && (place.offset + dataStart - start) % align === 0 && !(output.isSplit && descriptor)) {
          await writeVerbatim(located, dataEnd + descriptor, entry, context);
          // The caller may close another archive as soon as this resolves.
          if (foreign) await output.finishCopies();
          return recordAt(snapshot, entry, place, changes, context);
        }
        const draft = redraft(entry, local.extra, changes, settings.charset);
        // The sizes are known now, but ZipCrypto's password check depends on this flag.
        if (entry.encryption !== 'zipcrypto') draft.header.flags &= ~FLAG_DESCRIPTOR;
        // Only the content proves a ZipCrypto password right, and the CRC before AE-2 drops it or after it did.
        const unproven = entry.encryption === 'zipcrypto' || hasCrc(entry.header) === !!encryption?.omitsCrc;
        const password = recrypts ? await provenPassword(entry, located, signal) : undefined;
        const crc =
          seals.length || (recrypts && unproven)
            ? await inspect(snapshot, entry, password, seals, context)
            : entry.crc32;
        await finishSeals(draft, seals);
        if (!recrypts) {
          return writeEntry(
            output,
            draft,
            { data: storedRange(located, dataStart, dataEnd, entry, context), known: true },
            signal,
            listing,
          );
        }
        const stored = reporting(storedBytes(located), entry, entry.compressedSize, context);
        const data = await recrypt(draft, entry, stored, password, encryption, crc);
        return writeEntry(output, draft, { data, known: true }, signal, listing);
      };
    },
  };
  return isSequential(snapshot.source)
    ? { ...job, prepare: async (context) => async () => (await job.prepare(context))() }
    : job;
}
