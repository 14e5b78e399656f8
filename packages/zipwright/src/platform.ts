import type { ArchiveOptions, Cipher, Codec, Storage } from '@zipwright/core';

/** The plug-ins that a call gets without asking. */
export interface Plugins {
  /** The first one writes, unless a `method` is named. */
  codecs(): Codec[];
  ciphers(): Cipher[];
}

/** What differs between Node and browsers. */
export interface Platform {
  readonly plugins: Plugins;
  /** The storage for a place that is the platform's own to interpret, such as a path. */
  locate(place: unknown): Storage | undefined;
}

/** The caller's options with the platform's plug-ins. The caller's own come first, and so win. */
export function withPlugins<Options extends ArchiveOptions>(plugins: Plugins, options?: Options): Options {
  return {
    ...(options as Options),
    codecs: [...(options?.codecs ?? []), ...plugins.codecs()],
    ciphers: [...(options?.ciphers ?? []), ...plugins.ciphers()],
  };
}
