// Stand-ins for the plug-ins that most archives never need. Each loads its package when an entry first does.
import { createRequire } from 'node:module';
import { type Cipher, type Codec, defineCipher, type EncryptionScheme, ZipError } from '@zipwright/core';

/** A package's name, and its `import()`. That is written out, since bundlers follow only a literal. */
type Package<Name extends string, Plugin> = readonly [string, () => Promise<Record<Name, () => Plugin>>];

function requirePackage<Exports>(name: string): Exports {
  try {
    // The CommonJS build has no `import.meta.url`.
    return createRequire(import.meta.url ?? __filename)(name);
  } catch (cause) {
    const message = `${name} could not be loaded for a synchronous call. If the program is bundled, import the plug-in and pass it in the options`;
    throw new ZipError('UNSUPPORTED_OPERATION', message, { cause });
  }
}

/** Makes the plug-in that a package exports under `name`, once, by whichever way it is first asked for. */
function loader<Name extends string, Plugin>([packageName, importIt]: Package<Name, Plugin>, name: Name) {
  let plugin: Plugin | undefined;
  return {
    async load(): Promise<Required<Plugin>> {
      plugin ??= (await importIt())[name]();
      return plugin as Required<Plugin>;
    },
    loadSync(): Required<Plugin> {
      plugin ??= requirePackage<Record<Name, () => Plugin>>(packageName)[name]();
      return plugin as Required<Plugin>;
    },
  };
}

/** What core asks of a codec before it calls one. The name is also that of the package's export. */
type CodecFacts<Name> = Pick<Codec, 'method' | 'aliases' | 'versionNeeded'> & { readonly name: Name };

/** The calls that a codec may have. Core tells what it can do by which of them are there. */
type CodecCall = 'compress' | 'compressSync' | 'decompress' | 'decompressSync';

export function lateCodec<Name extends string>(
  from: Package<NoInfer<Name>, Codec>,
  facts: CodecFacts<Name>,
  calls: readonly CodecCall[],
): Codec {
  const { load, loadSync } = loader(from, facts.name);
  const all: Pick<Codec, CodecCall> = {
    async *compress(input, context) {
      yield* (await load()).compress(input, context);
    },
    async *decompress(input, context) {
      yield* (await load()).decompress(input, context);
    },
    compressSync: (input, context) => loadSync().compressSync(input, context),
    decompressSync: (input, context) => loadSync().decompressSync(input, context),
  };
  return { ...facts, ...Object.fromEntries(calls.map((call) => [call, all[call]])) };
}

export function lateCipher<Name extends string>(
  from: Package<NoInfer<Name>, Cipher>,
  name: Name,
  schemes: EncryptionScheme[],
): Cipher {
  const { load, loadSync } = loader(from, name);
  return defineCipher({
    schemes,
    encrypt: (context) =>
      context.sync ? loadSync().encrypt(context) : load().then((cipher) => cipher.encrypt(context)),
    decrypt: (header, context) =>
      context.sync
        ? loadSync().decrypt(header, context)
        : load().then((cipher) => cipher.decrypt(header, context)),
  });
}
