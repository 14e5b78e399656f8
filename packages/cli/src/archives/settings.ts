// From flags to the library's options.
import { guessEncoding } from '@zipwright/charsets';
import type { CharsetGuesser, Codec, ReaderOptions } from '@zipwright/core';
import { lateCiphers } from '@zipwright/plugins';
import { readingPassword } from '../arguments/passwords.js';
import { builtInCodecs, digestChecker } from '../plugins/built-in.js';
import { loadCharset } from '../plugins/charset.js';
import type { Session } from '../session.js';

/** Plug-ins come first, so that one can stand in for a built-in codec. */
async function loadCodecs({ flags }: Session, wanted: readonly string[]): Promise<Codec[]> {
  const codecs: Codec[] = [];
  for (const specifier of flags.plugin ?? []) {
    codecs.push(...(await (await import('../plugins/third-party.js')).loadPlugin(specifier)));
  }
  return [...codecs, ...(await builtInCodecs(wanted.includes('deflate')))];
}

function notingGuesses({ codePages }: Session): CharsetGuesser {
  return {
    guess(names) {
      const charset = guessEncoding.guess(names);
      codePages.add(charset?.name ?? 'cp437');
      return charset;
    },
  };
}

/** What reading and writing share. `wanted` names the codecs that are sure to be used. */
export async function archiveSettings(session: Session, wanted: readonly string[]): Promise<ReaderOptions> {
  const { flags, signal, onWarning } = session;
  return {
    codecs: await loadCodecs(session, wanted),
    ciphers: lateCiphers(),
    encoding: (await loadCharset(flags.encoding)) ?? notingGuesses(session),
    threads: flags.threads,
    limits: {
      totalSize: flags.maxSize,
      entries: flags.maxEntries,
      directorySize: flags.maxDirectorySize,
      readSize: flags.maxReadSize,
      codecMemory: flags.maxCodecMemory,
      pathDepth: flags.maxDepth,
    },
    signal,
    onWarning,
  };
}

/** For a command that decodes little or no content. */
export async function listingSettings(
  session: Session,
  wanted: readonly string[] = [],
): Promise<ReaderOptions> {
  const { strict, ignoreDiskNumbers, skipCheck = [] } = session.flags;
  return {
    ...(await archiveSettings(session, wanted)),
    ...(await readingPassword(session)),
    checks: Object.fromEntries(skipCheck.map((name) => [name.replace('-h', 'H'), false])),
    strict,
    ignoreDiskNumbers,
  };
}

export async function contentSettings(session: Session): Promise<ReaderOptions> {
  const { trust } = session.flags;
  const trusting = trust && (await (await import('../plugins/signing.js')).trustExtension(session, trust));
  return {
    ...(await listingSettings(session, ['deflate'])),
    extensions: [trusting ?? digestChecker()],
  };
}
