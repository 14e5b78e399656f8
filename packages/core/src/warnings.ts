import { ZipError } from './errors.js';

/** Names an oddity that was tolerated. Later releases may add codes. */
export type ZipWarningCode =
  | 'TRAILING_DATA'
  | 'SHIFTED_OFFSETS'
  | 'WRAPPED_OFFSETS'
  | 'ENTRY_COUNT'
  | 'DISK_NUMBERS'
  | 'BAD_EXTRA_FIELD'
  | 'GUESSED_ENCODING'
  | 'BACKSLASHES'
  | 'HEADER_DIFFERENCE'
  | 'STALE_FIRST_ENTRY'
  | 'SKIPPED'
  | 'METADATA_REFUSED'
  | 'SIZE_CHANGED'
  | 'NAME_CHANGED'
  | 'LONG_PATH'
  | 'REWRITTEN'
  | 'DATA_DROPPED'
  | 'MIXED_ENCRYPTION'
  | 'NOT_REPRODUCIBLE'
  | 'NOT_COMPRESSED'
  | 'NOT_SEEKABLE'
  | 'NO_MATCH'
  | 'UNKNOWN_OPTION';

/** An oddity that did not stop the work. */
export interface ZipWarning {
  /** What kind of oddity it is. */
  readonly code: ZipWarningCode;
  /** A plain sentence that starts with the entry's name, if there is one. */
  readonly message: string;
  /** The name of the entry concerned. */
  readonly entry?: string;
  /** For `NO_MATCH`: the name or glob, and the option that holds it. */
  readonly unmatched?: { readonly option: string; readonly glob: string };
}

export type Warn = (code: ZipWarningCode, message: string, entry?: string) => void;

/** Reports each kind once: an archive with one odd entry usually has thousands. */
export function warner(options: { strict?: boolean; onWarning?: (warning: ZipWarning) => void }): Warn {
  const seen = new Set<ZipWarningCode>();
  return (code, message, entry) => {
    if (options.strict) throw new ZipError('IRREGULAR', message, { entry, actual: code });
    if (seen.has(code)) return;
    seen.add(code);
    options.onWarning?.({ code, message: entry === undefined ? message : `${entry}: ${message}`, entry });
  };
}
