// The plug-ins that come with the command. Each package loads when an entry first needs it.
import {
  type Cipher,
  type Codec,
  defineCipher,
  type EncryptionScheme,
  type Extension,
} from '@zipwright/core';

interface BuiltIn {
  /** What core asks of a codec before it calls one. */
  readonly facts: Pick<Codec, 'name' | 'method' | 'aliases' | 'versionNeeded' | 'stopsAtEnd'>;
  /** An encoder that has an entry point of its own is loaded only for `writing`. */
  load(writing: boolean): Promise<Codec>;
}

function lzmaPackage(writing: boolean): Promise<Record<'lzma' | 'xz', () => Codec>> {
  return writing ? import('@zipwright/codec-lzma/write') : import('@zipwright/codec-lzma');
}

export const BUILT_IN: readonly BuiltIn[] = [
  {
    facts: { name: 'deflate', method: 8, stopsAtEnd: true },
    load: async () => (await import('./deflate.js')).deflate(),
  },
  {
    facts: { name: 'deflate64', method: 9, versionNeeded: 21, stopsAtEnd: true },
    load: async () => (await import('./deflate.js')).deflate64(),
  },
  {
    facts: { name: 'bzip2', method: 12, versionNeeded: 46 },
    load: async () => (await import('@zipwright/codec-bzip2')).bzip2(),
  },
  {
    facts: { name: 'zstd', method: 93, aliases: [20], versionNeeded: 63 },
    load: async () => (await import('@zipwright/codec-zstd')).zstd(),
  },
  {
    facts: { name: 'lzma', method: 14, versionNeeded: 63 },
    load: async (writing) => (await lzmaPackage(writing)).lzma(),
  },
  {
    facts: { name: 'xz', method: 95, versionNeeded: 63 },
    load: async (writing) => (await lzmaPackage(writing)).xz(),
  },
  {
    facts: { name: 'ppmd', method: 98, versionNeeded: 63 },
    load: async () => (await import('@zipwright/codec-ppmd')).ppmd(),
  },
  {
    facts: { name: 'shrink', method: 1, versionNeeded: 10 },
    load: async () => (await import('@zipwright/codec-legacy')).shrink(),
  },
  {
    facts: { name: 'reduce', method: 2, aliases: [3, 4, 5], versionNeeded: 10 },
    load: async () => (await import('@zipwright/codec-legacy')).reduce(),
  },
  {
    facts: { name: 'implode', method: 6, versionNeeded: 10 },
    load: async () => (await import('@zipwright/codec-legacy')).implode(),
  },
];

function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => (loading ??= load());
}

function lazyDecoder({ facts, load }: BuiltIn): Codec {
  const codec = once(() => load(false));
  return {
    ...facts,
    async *decompress(input, context) {
      yield* ((await codec()) as Required<Codec>).decompress(input, context);
    },
  };
}

/** Those named in `wanted` are loaded now, with their writing side and their fast paths. */
export function builtInCodecs(wanted: readonly string[]): Promise<Codec[]> {
  return Promise.all(
    BUILT_IN.map((codec) => (wanted.includes(codec.facts.name) ? codec.load(true) : lazyDecoder(codec))),
  );
}

function lazyCipher(name: 'aes' | 'zipCrypto', schemes: EncryptionScheme[]): Cipher {
  const cipher = once(async () => (await import('@zipwright/encryption'))[name]());
  return defineCipher({
    schemes,
    encrypt: async (context) => (await cipher()).encrypt(context),
    decrypt: async (header, context) => (await cipher()).decrypt(header, context),
  });
}

export function builtInCiphers(): Cipher[] {
  return [lazyCipher('aes', ['aes256', 'aes192', 'aes128']), lazyCipher('zipCrypto', ['zipcrypto'])];
}

const DIGEST_FIELD = 0x1a51;

/** Checks the digests of entries that have any. */
export function digestChecker(): Extension {
  const checker = once(async () => (await import('@zipwright/signing')).digests());
  return {
    // Not async: a promise would keep every entry out of the batches.
    check: (entry, context) =>
      entry.extraFields.some(({ id }) => id === DIGEST_FIELD)
        ? checker().then((loaded) => loaded.check?.(entry, context))
        : undefined,
  };
}
