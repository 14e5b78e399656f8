// What an archive records about an entry's content and signer. Reading the entry is what proves it.
import { type ObservedEntry, type ZipEntry, ZipError, type ZipView } from '@zipwright/core';
import { declaredDigest, FIELD_SIGNATURE, findField, hex, readDigests } from './fields.js';
import { type GetCms, loadCms } from './load-cms.js';
import { checkSignedDigest } from './verify.js';

/** The digest that is recorded for an entry's content. */
export interface EntryDigest {
  /** The hash function. */
  readonly algorithm: 'sha256' | 'sha1';
  /** The digest in lower-case hex, as `sha256sum` prints it. */
  readonly value: string;
}

/** Who made the signature that covers an entry. */
export interface EntrySigner {
  /** The common name in the certificate. Anyone can make a certificate with any name. */
  readonly name: string;
  /** The signer's certificate, as PEM. */
  readonly certificate: string;
  /** The SHA-256 digest of the certificate, in lower-case hex. */
  readonly fingerprint: string;
  /** Whether the signature is on the entry's content alone, or on the whole directory. */
  readonly scope: 'entries' | 'directory';
}

/** The digest that an entry records, if any. SHA-256 goes before SHA-1. The content is not read. */
export function digestOf(entry: ObservedEntry): EntryDigest | undefined {
  const digests = readDigests(entry);
  const digest = digests.find(({ algorithm }) => algorithm === 'sha256') ?? digests.at(0);
  return digest && { algorithm: digest.algorithm, value: hex(digest.value) };
}

/** An entry of another archive stands for its name, or it would borrow this archive's signed directory. */
function ownEntry(archive: ZipView, entry: string | ZipEntry): ZipEntry {
  const name = typeof entry === 'string' ? entry : entry?.name;
  if (name === undefined) throw new TypeError('Pass an archive, and an entry or its name');
  const placed = typeof entry === 'string' ? undefined : archive.entryAt(entry.index);
  const own = placed?.name === name ? placed : archive.find(name);
  if (!own) throw new ZipError('ENTRY_NOT_FOUND', 'There is no such entry', { entry: name });
  return own;
}

async function readSigner(
  signed: ObservedEntry,
  scope: EntrySigner['scope'],
  getCms: GetCms,
): Promise<EntrySigner | undefined> {
  const signature = findField(signed, FIELD_SIGNATURE);
  if (!signature) return;
  const { digest, ...signer } = await (await loadCms(getCms)).describeSignature(signature, signed.name);
  checkSignedDigest(signed, digest);
  return { ...signer, scope };
}

/** A directory's signature is opened once, however many of its entries are asked about. */
const directorySigners = new WeakMap<ObservedEntry, Promise<EntrySigner | undefined>>();

function directorySigner(listing: ObservedEntry, getCms: GetCms): Promise<EntrySigner | undefined> {
  const signer = directorySigners.get(listing) ?? readSigner(listing, 'directory', getCms);
  directorySigners.set(listing, signer);
  return signer;
}

/** @internal Its type would bring pkijs's declarations, which need the DOM's, into every program. */
export async function findSigner(
  archive: ZipView,
  entry: string | ZipEntry,
  getCms: GetCms,
): Promise<EntrySigner | undefined> {
  const own = ownEntry(archive, entry);
  const { listing } = archive;
  const isCovered = own.type === 'directory' || declaredDigest(readDigests(own));
  const signer = listing && isCovered ? await directorySigner(listing, getCms) : undefined;
  return signer ? { ...signer } : readSigner(own, 'entries', getCms);
}
