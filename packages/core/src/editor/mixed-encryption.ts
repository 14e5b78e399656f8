// A mistyped password would leave an archive that no single password opens, and nobody would know.
import { iterateAsync, nextChunk, type Steps, wait } from '../base/steps.js';
import { encodeUtf8 } from '../base/utf8.js';
import type { Encryption } from '../entry/ciphers.js';
import type { ZipEntry } from '../entry/entry.js';
import { ZipError } from '../errors.js';
import { readEncryption } from '../format/encryption.js';
import { readChunks } from '../reader/content.js';
import type { ZipWarning } from '../warnings.js';
import type { Plan } from './plan.js';

/** Trying a password on an AES entry takes a millisecond, and on a remote archive a request. */
const MOST_TRIED = 100;

function* opens(plan: Plan, entry: ZipEntry, { password }: Encryption, signal?: AbortSignal): Steps<boolean> {
  // As the new entry has it. The others may have the same text in a code page, which other tools take for another password.
  const probe = {
    password: typeof password === 'string' ? encodeUtf8(password) : password,
    signal,
    isProbe: true,
  };
  try {
    const chunks = iterateAsync(readChunks(plan.base, entry, probe), signal);
    yield* nextChunk(chunks);
    yield* wait(chunks.return(undefined));
    return true;
  } catch (error) {
    if (!(error instanceof ZipError)) throw error;
    // ZipCrypto lets one wrong password in 256 through, which then shows as damage.
    return (
      error.code !== 'WRONG_PASSWORD' &&
      !(entry.encryption === 'zipcrypto' && /DATA|MISMATCH/.test(error.code))
    );
  }
}

function stays({ changed }: Plan, index: number): boolean {
  const item = changed.get(index);
  return item === undefined || item?.origin.kind === 'kept';
}

function* difference(plan: Plan, encryption: Encryption, signal?: AbortSignal): Steps<string | undefined> {
  const { directory } = plan.base;
  let other: string | undefined;
  let tried = 0;
  for (let index = 0; index < directory.count && tried < MOST_TRIED; index++) {
    const scheme = stays(plan, index) ? readEncryption(directory.header(index)) : undefined;
    if (scheme !== encryption.scheme) other ??= scheme;
    else if (yield* opens(plan, plan.base.entry(index), encryption, signal)) return;
    else tried++;
  }
  if (tried)
    return "The password, in UTF-8, opens none of the archive's other encrypted entries that were tried";
  return other && `The entry is encrypted with ${encryption.scheme}, but the archive's others with ${other}`;
}

/** Whether the commit replaces or removes all encrypted entries, and the password opens none of them. */
function* replacesPassword(plan: Plan, encryption: Encryption, signal?: AbortSignal): Steps<boolean> {
  const { directory } = plan.base;
  let tried = 0;
  for (let index = 0; index < directory.count && tried < MOST_TRIED; index++) {
    const scheme = readEncryption(directory.header(index));
    if (!scheme) continue;
    if (stays(plan, index) || (yield* opens(plan, plan.base.entry(index), encryption, signal))) return false;
    tried++;
  }
  return tried > 0;
}

/** Makes the check of a commit's encrypted entries. The first of each scheme is compared with those that stay. */
export function encryptionCheck(
  plan: Plan,
  signal: AbortSignal | undefined,
  onWarning: ((warning: ZipWarning) => void) | undefined,
): (encryption: Encryption, name: string) => Steps {
  const checked = new Set<string>();
  return function* (encryption, name) {
    if (checked.has(encryption.scheme)) return;
    checked.add(encryption.scheme);
    const message = yield* difference(plan, encryption, signal);
    if (message) plan.base.settings.warn('MIXED_ENCRYPTION', message, name);
    // That may be meant, so `strict` does not refuse it.
    else if (onWarning && (yield* replacesPassword(plan, encryption, signal))) {
      const change = `${name}: The password opens none of the entries that this replaces, so the archive's password changes`;
      onWarning({ code: 'MIXED_ENCRYPTION', message: change, entry: name });
    }
  };
}
