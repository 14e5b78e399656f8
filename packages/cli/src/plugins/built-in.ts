// The plug-ins that come with the command. Each package loads when an entry first needs it.
import type { Codec, Extension } from '@zipwright/core';
import { lateCodec } from '@zipwright/core/plugin';
import { lateCodecs } from '@zipwright/plugins';

/** With `wantsDeflate`, that codec is loaded now, with its writing side and its fast paths. */
export async function builtInCodecs(wantsDeflate: boolean): Promise<Codec[]> {
  const loader = (name: 'deflate' | 'deflate64') => ({
    load: async () => (await import('./deflate.js'))[name](),
  });
  return [
    wantsDeflate
      ? await loader('deflate').load()
      : lateCodec({ name: 'deflate', method: 8, stopsAtEnd: true }, ['decompress'], loader('deflate')),
    lateCodec(
      { name: 'deflate64', method: 9, versionNeeded: 21, stopsAtEnd: true },
      ['decompress'],
      loader('deflate64'),
    ),
    ...lateCodecs(),
  ];
}

const DIGEST_FIELD = 0x1a51;

/** Checks the digests of entries that have any. */
export function digestChecker(): Extension {
  let checker: Promise<Extension> | undefined;
  const load = (): Promise<Extension> =>
    (checker ??= import('@zipwright/signing').then(({ digests }) => digests()));
  return {
    // Not async: a promise would keep every entry out of the batches.
    check: (entry, context) =>
      entry.extraFields.some(({ id }) => id === DIGEST_FIELD)
        ? load().then((loaded) => loaded.check?.(entry, context))
        : undefined,
  };
}
