// From the arguments of `add` to what the entry's headers declare. Writing and predicting both follow it.
import { asBytes, EMPTY } from '../../base/bytes.js';
import type { Encryption } from '../../entry/ciphers.js';
import { findCodec, type Settings } from '../../entry/settings.js';
import { ZipError } from '../../errors.js';
import { FLAG_DESCRIPTOR, MAX16, MAX32, METHOD_STORE, VERSION_DEFLATE } from '../../format/constants.js';
import { missingCodec } from '../../format/methods.js';
import { normalizeName, withoutSlash } from '../../format/names.js';
import type { Codec } from '../../plugins/codec.js';
import type { EntryType } from '../../plugins/extension.js';
import { acceptInput, dateOf, type EntryInput, isBlob, type SyncEntryInput } from '../input/input.js';
import {
  type AddOptions,
  checkWritingOptions,
  type EntryFormat,
  type WritingOptions,
  withDefaults,
} from '../options.js';
import { askedAlignment, checkInteger, type Draft, newDraft, setFields, setTimes } from './draft.js';
import { framing } from './framing.js';

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/** What a pass over the content finds. */
export interface Totals {
  crc32: number;
  size: number;
  compressedSize: number;
}

/** How a large entry is written. When its CRC and sizes are not known first, a descriptor or a patch supplies them. */
export interface StreamPlan {
  readonly codec: Codec | undefined;
  /** A first pass over the input finds CRC and sizes. */
  readonly measure: boolean;
  /** The caller gave them. */
  readonly declared: boolean;
}

/** The name with the last slash that its type calls for. */
export function nameForType(name: string, type: EntryType | undefined): string {
  const normal = normalizeName(name);
  if (type === 'directory') return `${withoutSlash(normal)}/`;
  if (type && normal.endsWith('/'))
    throw new TypeError(`The name of a ${type} cannot end in a slash: ${name}`);
  return normal;
}

/** The input's length, where that is known without opening it. */
export function inputSize(input: EntryInput | SyncEntryInput): number | undefined {
  return typeof input === 'object'
    ? (asBytes(input)?.length ?? (isBlob(input) ? input.size : undefined))
    : undefined;
}

/** A hint may be no length at all, as when it was parsed from a header that is absent. */
export function hintedSize({ sizeHint = NaN }: AddOptions): number | undefined {
  return Number.isFinite(sizeHint) && sizeHint >= 0 ? sizeHint : undefined;
}

/** `undefined` means storing. */
function chooseCodec(
  name: string,
  { method, level, codecOptions }: EntryFormat,
  { codecs, warn }: Settings,
): Codec | undefined {
  checkInteger(level, 'level', 9);
  if (method === METHOD_STORE || method === 'store' || level === 0) return;
  const codec = codecs.find(
    (each) => each.compress && (method === undefined || method === each.method || method === each.name),
  );
  if (!codec && method !== undefined) throw missingCodec(method, 'writes', name);
  if (!codec && (level || codecOptions)) {
    warn(
      'NOT_COMPRESSED',
      'Entries are stored, since no codec compresses; pass one, such as deflate(), in codecs',
      name,
    );
  }
  return codec;
}

function checkSizes({ size, raw }: AddOptions): void {
  checkInteger(size, 'size', Number.MAX_SAFE_INTEGER);
  if (!raw) return;
  checkInteger(raw.method ?? -1, 'raw.method', MAX16);
  checkInteger(raw.crc32 ?? -1, 'raw.crc32', MAX32);
  checkInteger(raw.size ?? -1, 'raw.size', Number.MAX_SAFE_INTEGER);
}

const SEEK_CHUNK = 0x80000;

function checkSeekable(seekable: boolean | number): void {
  if (
    typeof seekable !== 'boolean' &&
    !(Number.isInteger(seekable) && seekable >= 0x1000 && seekable <= 0x4000000)
  )
    throw new RangeError('seekable must be a boolean, or a number of bytes from 4 KiB to 64 MiB');
}

/** An entry to be made from an input. Making one checks the arguments, and opens nothing. */
export class NewEntry {
  readonly draft: Draft;
  readonly type: EntryType;
  readonly input: EntryInput | SyncEntryInput = EMPTY;
  /** The entry's options over the archive's. */
  readonly options: AddOptions & { readonly reproducible?: boolean } = { descriptor: 'never' };
  readonly codec: Codec | undefined;
  /** Set once the password has been asked for. */
  encryption: Encryption | undefined;

  constructor(
    given: string,
    input: EntryInput | SyncEntryInput | undefined,
    ownOptions: AddOptions,
    defaults: WritingOptions,
    readonly settings: Settings,
  ) {
    const own = checkWritingOptions(ownOptions, defaults.onWarning);
    if (input !== undefined) acceptInput(input);
    const name = nameForType(given, own.type);
    const type = own.type ?? (name.endsWith('/') ? 'directory' : 'file');
    const mtime = dateOf(input);
    // The archive's comment is no default for its entries, and only its own `onError` may leave one out.
    const options: Mutable<typeof own & WritingOptions> = Object.assign(
      withDefaults(mtime ? withDefaults({ mtime }, defaults) : defaults, own),
      {
        comment: own.comment,
        onError: own.onError,
      },
    );
    // The archive's level 0 means "store", which the entry's own method overrides.
    if (own.method && options.level === 0) options.level = own.level;
    this.draft = newDraft(name, type, options, settings.charset);
    this.type = type;
    if (type === 'directory') {
      if (input && inputSize(input) !== 0) throw new TypeError(`A directory has no content: ${name}`);
      return;
    }
    if (input === undefined) throw new TypeError(`A ${type} needs an input: ${name}`);
    checkSizes(own);
    checkSeekable(options.seekable ?? false);
    this.input = input;
    this.options = options;
    // Some tools cannot read a compressed link target.
    this.codec = own.raw || type === 'symlink' ? undefined : chooseCodec(name, options, settings);
  }

  /** Takes the date of a `File` that a function or a promise has given, unless the time is settled. */
  adoptDate(date: Date | undefined): void {
    const { options } = this;
    if (date && !options.mtime && !options.reproducible)
      setTimes(this.draft, [date, options.atime, options.birthtime], options, false);
  }

  /** Under a forced descriptor even data that does not shrink is compressed, since Java refuses it stored. */
  get keepsCodec(): boolean {
    return !!this.codec && this.options.descriptor === 'always';
  }

  /** The size of the chunks in which `codec` is to cut large content, if the entry is to be seekable and can be. */
  chunkSize(codec: Codec | undefined): number | undefined {
    const { seekable } = this.options;
    // The index repeats the name, and its header must fit the one read that finds it.
    if (!seekable || !codec?.cutsChunks || this.encryption || this.draft.header.name.length > 0x8000)
      return undefined;
    return seekable === true ? SEEK_CHUNK : seekable;
  }

  /** Puts method and encryption into the headers. */
  declare(codec: Codec | undefined, descriptor: boolean): void {
    const { draft, options, encryption, settings } = this;
    const { header } = draft;
    header.method = options.raw?.method ?? codec?.method ?? METHOD_STORE;
    draft.align =
      askedAlignment(options, this.type === 'file' && header.method === METHOD_STORE) ?? draft.align;
    if (header.method !== METHOD_STORE) {
      header.versionNeeded = (codec ?? findCodec(settings, header.method))?.versionNeeded ?? VERSION_DEFLATE;
    }
    header.flags |= (codec?.flags?.({ level: options.level, options: options.codecOptions }) ?? 0) & 6;
    if (descriptor) {
      header.flags |= FLAG_DESCRIPTOR;
      header.versionNeeded = Math.max(header.versionNeeded, VERSION_DEFLATE);
    }
    if (encryption) setFields(draft, [], encryption.declare(header));
  }

  /** The same for content that is too large to hold, which may take a descriptor or two passes. */
  declareStream(
    chosen: Codec | undefined,
    size: number | undefined,
    repeatable: boolean,
    canPatch: boolean,
  ): StreamPlan {
    const { draft, encryption } = this;
    const { raw, descriptor: wish } = this.options;
    const declared = !!raw && size !== undefined;
    // ZipCrypto's header holds a byte of the CRC, which no patch can supply afterwards.
    const stuck = wish !== 'always' && !declared && (!canPatch || encryption?.scheme === 'zipcrypto');
    // GDAL looks for an index right after the data, where a descriptor would be.
    const measure = stuck && repeatable && (!chosen || wish === 'never' || !!this.chunkSize(chosen));
    const descriptor = wish === 'always' || (stuck && !measure);
    if (descriptor && wish === 'never') {
      const message =
        "This input can be read only once, so it needs a data descriptor; leave descriptor at 'auto'";
      throw new ZipError('UNSUPPORTED_OPERATION', message, { entry: draft.name });
    }
    const codec = chosen ?? (stuck && descriptor && !encryption && !raw ? framing : undefined);
    this.declare(codec, descriptor);
    draft.header.size = Math.max(size ?? Infinity, raw?.size ?? 0);
    return { codec, measure, declared };
  }

  /** Puts CRC and sizes into the headers, if the input was as long as the caller said. */
  setTotals(totals: Totals): void {
    const { draft, encryption } = this;
    const { raw, size: expected = raw?.method === METHOD_STORE ? raw.size : totals.size } = this.options;
    if (totals.size !== expected) {
      const details = { entry: draft.name, expected, actual: totals.size };
      throw new ZipError('SIZE_MISMATCH', `The input is ${totals.size} bytes long, not ${expected}`, details);
    }
    draft.header.crc32 = encryption?.omitsCrc ? 0 : (raw ?? totals).crc32;
    draft.header.size = (raw ?? totals).size;
    draft.header.compressedSize = totals.compressedSize + (encryption?.overhead ?? 0);
  }
}
