import type { ArchiveOptions, CharsetGuesser, Cipher, Codec, Storage } from '@zipwright/core';
import { plainOptions } from '@zipwright/core/plugin';
import type { HttpOptions } from '@zipwright/storage-http';

/** The plug-ins that a call gets without asking. */
export interface Plugins {
  /** The first one writes, unless a `method` is named. */
  codecs(): Codec[];
  ciphers(): Cipher[];
  /** What `encoding: 'auto'` stands for. Browsers have none, so that only the pages that import it carry it. */
  readonly guesser?: CharsetGuesser;
}

/** What differs between Node and browsers. */
export interface Platform {
  readonly plugins: Plugins;
  /** The storage for a place that is the platform's own to interpret, such as a path. */
  locate(place: unknown, forUrls?: Pick<HttpOptions, 'headers'>): Storage | undefined;
}

/** The caller's options with the platform's plug-ins. The caller's own come first, and so win. */
export function withPlugins<Options extends ArchiveOptions>(plugins: Plugins, given?: Options): Options {
  const options = plainOptions(given ?? ({} as Options));
  const [codecs, ciphers] = [options.codecs ?? [], options.ciphers ?? []];
  // Lists of the wrong shape are passed on as they are, so that core says what is wrong with them.
  if (!Array.isArray(codecs) || !Array.isArray(ciphers)) return options;
  const encoding = options.encoding === 'auto' ? plugins.guesser : options.encoding;
  if (!encoding && options.encoding) throw new RangeError("Here, pass guessEncoding in place of 'auto'");
  return {
    ...options,
    encoding,
    codecs: [...codecs, ...plugins.codecs()],
    ciphers: [...ciphers, ...plugins.ciphers()],
  };
}
