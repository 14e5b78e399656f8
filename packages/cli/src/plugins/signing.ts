import type { Extension } from '@zipwright/core';
import { digests, sign, verifySignatures, zippedDirectory } from '@zipwright/signing';
import { signingPassword } from '../arguments/passwords.js';
import { readFlagFile } from '../arguments/text-file.js';
import { explain } from '../explain.js';
import { UsageError } from '../failure.js';
import type { Session } from '../session.js';

async function signer(session: Session, path: string): Promise<Extension> {
  const { flags, signal } = session;
  const certificate = await readFlagFile('--sign', path, signal);
  const key =
    flags.signKey === undefined ? undefined : await readFlagFile('--sign-key', flags.signKey, signal);
  const password = await signingPassword(session);
  const identity =
    key || certificate.includes('-----BEGIN')
      ? { certificate, key: key ?? certificate }
      : { pkcs12: certificate };
  try {
    return await sign({ ...identity, password, scope: flags.zipDirectory ? 'directory' : 'entries' });
  } catch (error) {
    throw new UsageError(
      `Cannot sign with ${path}: ${explain(error).message}`,
      'Name a separate key with --sign-key, and give its password by --sign-password-file.',
    );
  }
}

/** The extensions for --sign, --digest and --zip-directory. */
export async function signingExtensions(session: Session): Promise<Extension[]> {
  const { flags } = session;
  if (flags.sign !== undefined) return [await signer(session, flags.sign)];
  return [...(flags.digest ? [digests()] : []), ...(flags.zipDirectory ? [zippedDirectory()] : [])];
}

/** The extension for --trust. */
export async function trustExtension({ flags, signal }: Session, paths: string[]): Promise<Extension> {
  const roots = await Promise.all(paths.map((path) => readFlagFile('--trust', path, signal)));
  try {
    return verifySignatures({ roots, required: flags.requireSignedDirectory ? 'directory' : true });
  } catch (error) {
    throw new UsageError(
      `Cannot use --trust: ${explain(error).message}`,
      'Give a certificate as PEM or DER.',
    );
  }
}
