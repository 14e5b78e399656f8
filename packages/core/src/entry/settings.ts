import type { Iterate } from '../base/chunks.js';
import { fastestCrc32 } from '../base/crc32.js';
import { iterateAsync, iterateSync } from '../base/steps.js';
import { type BuiltInCharset, resolveCharset } from '../format/charsets.js';
import { type Limits, resolveLimits } from '../limits.js';
import { checkOptions, isRecord } from '../options.js';
import type { Charset, CharsetGuesser } from '../plugins/charset.js';
import type { Cipher, Password } from '../plugins/cipher.js';
import type { Codec, Crc32 } from '../plugins/codec.js';
import type { Extension } from '../plugins/extension.js';
import { type Warn, warner, type ZipWarning } from '../warnings.js';

/** What readers, writers and editors all take. */
export interface ArchiveOptions {
  /** The compression methods. Storing needs none. The first that compresses is the default for writing. */
  readonly codecs?: readonly Codec[];
  /** The encryption schemes. */
  readonly ciphers?: readonly Cipher[];
  /** Plug-ins that add or check evidence about content, such as signatures. */
  readonly extensions?: readonly Extension[];
  /** Decrypts the entries that are read and encrypts those that are written. */
  readonly password?: Password;
  /**
   * The code page of names and comments that do not declare UTF-8: a WHATWG label, `cp437`, a Windows
   * code page number, the caller's own functions, or a guesser, which a stream and a writer do without.
   */
  readonly encoding?: string | Charset | CharsetGuesser;
  /** The most threads that a codec keeps busy. Output bytes do not depend on it. */
  readonly threads?: number;
  /** Stops opening and everything done afterwards. */
  readonly signal?: AbortSignal;
  /** Told of each kind of tolerated oddity, once. */
  readonly onWarning?: (warning: ZipWarning) => void;
}

/** The consistency checks. Each is on unless set to `false`. */
export interface Checks {
  /** Content matches its CRC-32. */
  readonly crc?: boolean;
  /** Content has its declared size. Without this check only the limits bound it. */
  readonly size?: boolean;
  /** No two entries share bytes. */
  readonly overlap?: boolean;
  /** Local headers agree with the central directory. Checked by validation and forward-only reading. */
  readonly localHeaders?: boolean;
  /** Data descriptors agree with the central directory. Checked by validation. */
  readonly descriptors?: boolean;
  /** No two entries have one name. Checked by validation. */
  readonly duplicates?: boolean;
}

/** What every way of reading takes. */
export interface ReadingOptions extends ArchiveOptions {
  /** Raises or lowers limits. */
  readonly limits?: Partial<Limits>;
  /** Relaxes single checks. */
  readonly checks?: Checks;
  /** Fails with `IRREGULAR` on anything that would be a warning. */
  readonly strict?: boolean;
  /** Asked for another password when an entry's check refuses one. `undefined` gives up, with `WRONG_PASSWORD`. */
  readonly onWrongPassword?: Extract<Password, (entry: never) => unknown>;
  /** Sees the options of each single read. It is passed in, since a reader's bundle has no room for all names. @internal */
  readonly onRead?: (options: object) => void;
}

/** The options with their defaults filled in. */
export interface Settings {
  readonly codecs: readonly Codec[];
  readonly ciphers: readonly Cipher[];
  readonly extensions: readonly Extension[];
  /** Always a function, so that printing the settings shows no password. */
  readonly password: Password;
  readonly onWrongPassword: Password | undefined;
  readonly onRead: ((options: object) => void) | undefined;
  readonly charset: BuiltInCharset | undefined;
  readonly guesser: CharsetGuesser | undefined;
  readonly threads: number | undefined;
  readonly signal: AbortSignal | undefined;
  readonly limits: Limits;
  readonly checks: Checks;
  readonly crc32: Crc32;
  readonly warn: Warn;
  /** Whether they serve the synchronous API. */
  readonly isSync: boolean;
  readonly iterate: Iterate;
}

/** A plug-in that is not awaited, or is in the wrong list, would do nothing without a word. */
function checkPlugins(option: string, plugins: readonly unknown[], member?: string): void {
  if (!plugins.every((plugin) => isRecord(plugin) && (!member || member in plugin))) {
    throw new TypeError(
      `${option} must hold only ${option}. Call a plug-in to pass it: [deflate()], not [deflate]`,
    );
  }
}

export function resolveSettings(given: ReadingOptions, storage: { readonly crc32?: Crc32 } = {}): Settings {
  const options = checkOptions(given);
  const { codecs = [], ciphers = [], extensions = [], checks = {}, password, threads, signal } = options;
  checkPlugins('codecs', codecs, 'method');
  checkPlugins('ciphers', ciphers, 'schemes');
  checkPlugins('extensions', extensions);
  const guesser = 'guess' in Object(options.encoding) ? (options.encoding as CharsetGuesser) : undefined;
  if (threads !== undefined && !(threads >= 1)) throw new RangeError('threads must be at least 1');
  return {
    codecs,
    ciphers,
    extensions,
    checks,
    password: typeof password === 'function' ? password : () => password ?? undefined,
    onWrongPassword: options.onWrongPassword,
    onRead: options.onRead,
    threads,
    signal,
    guesser,
    charset: guesser ? undefined : resolveCharset(options.encoding as string | Charset | undefined),
    limits: resolveLimits(options.limits),
    crc32: fastestCrc32([...codecs, storage]),
    warn: warner(options),
    isSync: false,
    iterate: iterateAsync,
  };
}

export function synchronous(settings: Settings): Settings {
  return { ...settings, isSync: true, iterate: iterateSync };
}

export function findCodec({ codecs }: Settings, method: number): Codec | undefined {
  return codecs.find(
    (codec) => codec.decompress && (codec.method === method || codec.aliases?.includes(method)),
  );
}
