import type { ArchiveOptions } from '../entry/settings.js';
import type { ZipError } from '../errors.js';
import { checkOptions, plainOptions, READING_SHAPES, type Shape } from '../options.js';
import type { EncryptionScheme, Password } from '../plugins/cipher.js';
import type { EntryType, ExtraField } from '../plugins/extension.js';
import type { OperationOptions } from '../progress.js';
import { warnOfUnknownOptions } from '../unknown-options.js';
import type { EntryInput } from './input/input.js';

/** How entries are written. An archive's options set these for all entries, and an entry's own override them. */
export interface EntryFormat {
  /** A codec's name or id, or `store`. Default: the first codec that compresses. Data that does not shrink is stored. */
  readonly method?: string | number;
  /** From 1 (fastest) to 9 (smallest); 0 stores. */
  readonly level?: number;
  /** Handed to the codec. Deflate takes `strategy`, `windowBits` and `memLevel`. */
  readonly codecOptions?: Readonly<Record<string, unknown>>;
  /** Encrypts the entry. */
  readonly password?: Password;
  /** The scheme; `aes256` when there is a password. `false` leaves the entry unencrypted. */
  readonly encryption?: EncryptionScheme | false;
  /** 2, the default, leaves the CRC out (AE-2); 1 keeps it (AE-1). */
  readonly aesVersion?: 1 | 2;
  /**
   * The time fields to write. `unix`, the default, is the DOS time plus UTC seconds; `ntfs` adds
   * milliseconds; `dos` is the DOS time alone, which leaves the entry without extra fields.
   */
  readonly timestamps?: 'dos' | 'unix' | 'ntfs';
  /** The system that the attributes belong to. Default: 3, Unix. */
  readonly hostSystem?: number;
  /** The version of the specification that the writer claims to follow, times ten. Default: 63. */
  readonly versionMadeBy?: number;
  /** Starts the data at a multiple of this power of two, up to 32,768. */
  readonly align?: number;
  /** The same for files that end up stored, which alone can be mapped into memory. */
  readonly alignStored?: number;
  /**
   * Writes deflated entries of over 1 MiB so that a range is read without what lies before it, and all threads inflate
   * them (SOZip). A number sets the size of a chunk, from 4 KiB to 64 MiB, which is 512 KiB by default.
   */
  readonly seekable?: boolean | number;
  /** `auto`, the default, uses Zip64 only for values that need it. */
  readonly zip64?: 'auto' | 'always';
  /** `auto`, the default, writes a data descriptor only when the local header cannot get the real sizes. */
  readonly descriptor?: 'auto' | 'always' | 'never';
}

/** What an entry says about itself. */
export interface EntryMetadata {
  /** When it was last modified. Default: the date of a `File`, or else now. */
  readonly mtime?: Date;
  /** When it was last accessed. Stored in the NTFS field. */
  readonly atime?: Date;
  /** When it was created. Stored in the NTFS field. */
  readonly birthtime?: Date;
  /** Unix permission bits. Default: 0644, or 0755 for a directory. */
  readonly mode?: number;
  /** DOS attribute bits. By default they follow from the mode, and the mode from them. */
  readonly dosAttributes?: number;
  /** The 16 internal attribute bits. The lowest says that the content is text. Default: 0. */
  readonly internalAttributes?: number;
  /** All 32 external attribute bits, which then take the place of `mode` and `dosAttributes`. */
  readonly externalAttributes?: number;
  /** The entry's comment. */
  readonly comment?: string;
  /** The caller's fields for the central header. They replace all but those derived from other options. */
  readonly extraFields?: readonly ExtraField[];
  /** The same for the local header. */
  readonly localExtraFields?: readonly ExtraField[];
}

/** Describes data that is compressed already. */
export interface RawData {
  /** The id of the method that compressed it. */
  readonly method: number;
  /** The CRC-32 of the uncompressed content. */
  readonly crc32: number;
  /** The length of the uncompressed content. */
  readonly size: number;
}

/** What adding an entry takes. */
export interface AddOptions extends EntryFormat, EntryMetadata {
  /** Default: `directory` when the name ends in `/`, else `file`. A symlink's input is its target. */
  readonly type?: EntryType;
  /** The length of the input, when the input cannot tell. Any other length is a `SIZE_MISMATCH`. */
  readonly size?: number;
  /** About how long the input is, for progress and read-ahead. Unlike `size`, it need not be right. */
  readonly sizeHint?: number;
  /**
   * Leaves the entry out, instead of failing the archive, when its input fails before any of it is written:
   * on opening, or within its first megabyte. An entry that it would have replaced stays.
   */
  readonly onError?: (error: ZipError) => void;
  /** Says that the input is compressed already, and is to be written as it is. */
  readonly raw?: RawData;
  /** An editor replaces an entry of the same name unless this is `false`. A writer never does. */
  readonly replace?: boolean;
  /**
   * How the name of the entry to replace is spelled. An editor then takes names in any other Unicode form for other
   * files, whereas by default it replaces them too.
   */
  readonly spelling?: string;
  /** As for the whole archive. In an editor, `replace: true` wins over it. */
  readonly duplicateNames?: 'error' | 'number';
}

/**
 * What copying an entry takes. With none of these, the entry keeps its exact bytes. With a password,
 * here or for the archive, it is encrypted anew; `encryption: false` decrypts it. It is never recompressed.
 */
export interface CopyOptions
  extends EntryMetadata,
    Pick<
      AddOptions,
      'password' | 'encryption' | 'aesVersion' | 'timestamps' | 'align' | 'alignStored' | 'replace'
    > {
  /** The name of the copy. */
  readonly name?: string;
}

/** What writers and editors both take. */
export interface WritingOptions extends ArchiveOptions, EntryFormat, Pick<OperationOptions, 'onProgress'> {
  /**
   * Makes the same entries give the same bytes anywhere: every time is `SOURCE_DATE_EPOCH`, or else
   * 1980-01-01, in UTC, and every mode is 0644 or 0755.
   */
  readonly reproducible?: boolean;
  /**
   * `number` calls a second file of one name `a (2).txt`, with a warning. By default a writer refuses it, with
   * `DUPLICATE_NAME`, and an editor replaces the first.
   */
  readonly duplicateNames?: 'error' | 'number';
}

/** The options of writers, editors and their entries. */
export const WRITING_SHAPES: Readonly<Record<string, Shape>> = /* @__PURE__ */ Object.assign(
  {
    alwaysInPlace: 'boolean',
    codecOptions: 'object',
    commit: ['manual', 'auto'],
    descriptor: ['auto', 'always', 'never'],
    directoryOnly: 'boolean',
    duplicateNames: ['error', 'number'],
    extraFields: 'array',
    localExtraFields: 'array',
    mustExist: 'boolean',
    onError: 'function',
    raw: 'object',
    replace: 'boolean',
    reproducible: 'boolean',
    sizeHint: 'number',
    spelling: 'string',
    strategy: ['rewrite', 'in-place'],
    timestamps: ['dos', 'unix', 'ntfs'],
    type: ['file', 'directory', 'symlink'],
    zip64: ['auto', 'always'],
  },
  READING_SHAPES,
);

/** What {@link ZipWriter.create} takes. */
export interface WriterOptions extends WritingOptions {
  /** The archive's comment. */
  readonly comment?: string;
  /** Bytes to put before the archive, such as a self-extractor's stub. Offsets count them. */
  readonly prefix?: EntryInput;

  /** `false` refuses, with `CONFLICT`, to replace what a storage holds. Default: `true`. */
  readonly replace?: boolean;
}

/** Checks the options of a call that writes. `onWarning` is its archive's. */
export function checkWritingOptions<Options extends object>(
  given: Options,
  onWarning?: ArchiveOptions['onWarning'],
): Options {
  const options = checkOptions(given, WRITING_SHAPES);
  warnOfUnknownOptions(options, onWarning);
  return options;
}

/** `own` over `defaults`, where `undefined` leaves the default in force. */
export function withDefaults<T extends object, U extends object>(defaults: T, own: U): T & U {
  const merged: Record<string, unknown> = {};
  const under = plainOptions(defaults);
  const over = plainOptions(own);
  for (const key in under) merged[key] = under[key];
  for (const key in over) if (over[key] !== undefined) merged[key] = over[key];
  return merged as T & U;
}
