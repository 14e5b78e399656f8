import { readDosAttributes, readMode, readType } from '../format/attributes.js';
import { FIELD_UNICODE_COMMENT, FIELD_ZIP64, METHOD_DEFLATE, METHOD_STORE } from '../format/constants.js';
import { readEncryption, readMethod } from '../format/encryption.js';
import { readName } from '../format/entry-name.js';
import { findField, isWellFormed, parseFields } from '../format/extra-fields.js';
import type { Header } from '../format/header.js';
import { methodName } from '../format/methods.js';
import { decodeText } from '../format/text.js';
import { fromDosTime, readTime } from '../format/times.js';
import type { EncryptionScheme } from '../plugins/cipher.js';
import type { EntryType, ExtraField } from '../plugins/extension.js';
import { findCodec, type Settings } from './settings.js';

/** What an archive says about one file, directory or symlink. The name is as stored, and may be unsafe as a path. */
export class ZipEntry {
  /** The position in the archive, from 0. */
  readonly index: number;
  /** The decoded name. A directory's ends in `/`. */
  readonly name: string;
  /** File, directory or symlink. */
  readonly type: EntryType;
  /** The length of the content. */
  readonly size: number;
  /** The length of the stored data, with any encryption overhead. */
  readonly compressedSize: number;
  readonly #header: Header;
  readonly #settings: Settings;

  /** @internal */
  constructor(header: Header, index: number, settings: Settings) {
    this.#header = header;
    this.#settings = settings;
    this.index = index;
    this.name = readName(header, settings.charset, settings.warn);
    this.type = readType(header, this.name);
    this.size = header.size;
    this.compressedSize = header.compressedSize;
    if (!isWellFormed(header.extra))
      settings.warn('BAD_EXTRA_FIELD', 'The extra data is padded or overruns', this.name);
  }

  /** @internal */
  get header(): Header {
    return this.#header;
  }

  /** @internal */
  get settings(): Settings {
    return this.#settings;
  }

  /** The name's bytes as stored. */
  get rawName(): Uint8Array {
    return new Uint8Array(this.#header.name);
  }

  /** The entry's comment, or the empty string. */
  get comment(): string {
    return decodeText(this.#header.comment, this.#header, FIELD_UNICODE_COMMENT, this.#settings.charset);
  }

  /** The CRC-32 of the content; 0 under AE-2 encryption. */
  get crc32(): number {
    return this.#header.crc32;
  }

  /** The id of the compression method. */
  get method(): number {
    return readMethod(this.#header);
  }

  /** The name of the compression method, such as `deflate`, or its id as text when it has none. */
  get methodName(): string {
    return methodName(this.method) ?? findCodec(this.#settings, this.method)?.name ?? `${this.method}`;
  }

  /** The approximate compression level, where the flags tell it. */
  get level(): number | undefined {
    if (this.method === METHOD_STORE) return 0;
    return (this.method | 1) === (METHOD_DEFLATE | 1) ? [6, 9, 2, 1][(this.flags >> 1) & 3] : undefined;
  }

  /** How the entry is encrypted, if it is. `strong` is PKWARE's scheme, which cannot be read. */
  get encryption(): EncryptionScheme | 'strong' | undefined {
    return readEncryption(this.#header);
  }

  /** The general purpose flags. */
  get flags(): number {
    return this.#header.flags;
  }

  /** The system that the attributes belong to: 0 is DOS and Windows, 3 is Unix. */
  get hostSystem(): number {
    return this.#header.versionMadeBy >> 8;
  }

  /** The version of the specification that the writer followed, times ten. */
  get versionMadeBy(): number {
    return this.#header.versionMadeBy & 255;
  }

  /** The version of the specification needed to extract, times ten. */
  get versionNeeded(): number {
    return this.#header.versionNeeded & 255;
  }

  /** The Unix permission bits, derived from the DOS attributes when none are stored. */
  get mode(): number {
    return readMode(this.#header, this.type);
  }

  /** The DOS attribute bits, completed from the type and the Unix mode. */
  get dosAttributes(): number {
    return readDosAttributes(this.#header, this.type);
  }

  /** The internal attribute bits. The lowest says that the content seems to be text. */
  get internalAttributes(): number {
    return this.#header.internalAttributes;
  }

  /** All 32 external attribute bits, as stored. */
  get externalAttributes(): number {
    return this.#header.externalAttributes;
  }

  /** Whether the archive was opened with the codec and the cipher that this entry needs. It may still need a password. */
  get isReadable(): boolean {
    const { method, encryption, settings } = this;
    const hasCipher = settings.ciphers.some(({ schemes }) =>
      schemes.includes(encryption as EncryptionScheme),
    );
    const codec = findCodec(settings, method);
    const hasCodec = !!codec && (!settings.isSync || !!codec.decompressSync);
    return (!encryption || hasCipher) && (method === METHOD_STORE || this.compressedSize === 0 || hasCodec);
  }

  /** When it was last modified. Without a UTC field, this is the DOS time in the local zone. */
  get mtime(): Date {
    return readTime(this.#header, 0) ?? fromDosTime(this.#header.dosTime);
  }

  /** When it was last accessed, if that is recorded. */
  get atime(): Date | undefined {
    return readTime(this.#header, 1);
  }

  /** When it was created, if that is recorded. */
  get birthtime(): Date | undefined {
    return readTime(this.#header, 2);
  }

  /** The recorded offset of the local header in its volume. */
  get offset(): number {
    return this.#header.offset;
  }

  /** The volume that holds the local header, from 0. */
  get volume(): number {
    return this.#header.volume;
  }

  /** Whether the header has a Zip64 field. */
  get zip64(): boolean {
    return !!findField(this.#header.extra, FIELD_ZIP64);
  }

  /** The extra fields of the central header; from a forward-only reader, those of the local one. */
  get extraFields(): ExtraField[] {
    return parseFields(new Uint8Array(this.#header.extra));
  }

  /** All its facts. Bytes are given as hexadecimal text. */
  toJSON(): Record<string, unknown> {
    const hex = (bytes: Uint8Array): string =>
      Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
    const facts: Record<string, unknown> = { ...(this as object) };
    for (const [key, { get }] of Object.entries(Object.getOwnPropertyDescriptors(ZipEntry.prototype))) {
      if (get && key !== 'header' && key !== 'settings') facts[key] = get.call(this);
    }
    return {
      ...facts,
      rawName: hex(this.rawName),
      extraFields: this.extraFields.map(({ id, data }) => ({ id, data: hex(data) })),
    };
  }
}
