import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../../test/support/tools.js';

export interface Party {
  readonly certificate: string;
  readonly key: string;
  readonly certificateFile: string;
  readonly keyFile: string;
}

export interface Profile {
  readonly issuer?: Party;
  /** A curve, or the bits of an RSA key. */
  readonly kind?: string | number;
  readonly key?: string;
  readonly extensions?: readonly string[];
  readonly days?: number;
  readonly hash?: string;
}

export const AUTHORITY = ['basicConstraints=critical,CA:TRUE', 'keyUsage=critical,keyCertSign'];

let serial = 0;

function newKey(kind: string | number): string {
  const { privateKey } =
    typeof kind === 'number'
      ? generateKeyPairSync('rsa', { modulusLength: kind })
      : generateKeyPairSync('ec', { namedCurve: kind });
  return privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
}

/** A new key and its certificate, made by openssl in `folder`. */
export function issue(folder: string, name: string, profile: Profile = {}): Party {
  const { issuer, kind = 'P-256', key = newKey(kind), days = 30, hash = 'sha256' } = profile;
  const { extensions = ['keyUsage=critical,digitalSignature'] } = profile;
  const [keyFile, certificateFile, config] = ['key', 'pem', 'cnf'].map((end) =>
    join(folder, `${++serial}.${end}`),
  );
  writeFileSync(keyFile, key);
  writeFileSync(
    config,
    `[req]\ndistinguished_name=dn\nx509_extensions=x\n[dn]\n[x]\n${extensions.join('\n')}\n`,
  );
  const args = [
    'req',
    '-x509',
    '-new',
    '-config',
    config,
    '-key',
    keyFile,
    '-subj',
    `/CN=${name}`,
    `-${hash}`,
  ];
  if (issuer) args.push('-CA', issuer.certificateFile, '-CAkey', issuer.keyFile);
  const certificate = run('openssl', [...args, '-days', `${days}`]).toString();
  writeFileSync(certificateFile, certificate);
  return { certificate, key, certificateFile, keyFile };
}

/** A CMS signature that embeds `content`, made by openssl. */
export function opensslSign(
  party: Party,
  content: Uint8Array,
  flags: string[] = [],
  chain: Party[] = [],
): Uint8Array {
  const args = ['cms', '-sign', '-binary', '-nodetach', '-outform', 'DER'];
  args.push('-signer', party.certificateFile, '-inkey', party.keyFile, ...flags);
  if (chain.length) {
    const file = `${party.certificateFile}.chain`;
    writeFileSync(file, chain.map(({ certificate }) => certificate).join(''));
    args.push('-certfile', file);
  }
  return run('openssl', args, { input: content });
}
