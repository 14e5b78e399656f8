// The flags, in the groups that commands share.
import { Option } from 'commander';
import { alignment, integer, limit, repeated, repeatedChoice, size, volumeSize } from './values.js';

function flag<T>(spelling: string, meaning: string, parse?: (text: string, earlier: T) => T): Option {
  const option = new Option(spelling, meaning);
  return parse ? option.argParser(parse) : option;
}

function group(heading: string, ...options: Option[]): Option[] {
  return options.map((option) => option.helpGroup(heading));
}

export const general: Option[] = group(
  'General options:',
  flag('--encoding <label>', 'code page of names, such as 850, 866 or shift_jis'),
  flag('--password <text>', 'the password; other users can see it').conflicts('passwordFile'),
  flag('--password-file <file>', 'read the password from a file; see also ZIPWRIGHT_PASSWORD'),
  flag('--plugin <module>', 'load codecs from a file or package; repeatable', repeated),
  flag('--threads <n>', 'most threads to use (default: all cores)', integer(1)),
  flag('-q, --quiet', 'no progress, warnings or summary').conflicts('verbose'),
  flag('-v, --verbose', 'name each entry on standard error'),
);

export const limits: Option[] = group(
  'Limits ("none" lifts one):',
  flag('--max-size <size>', 'content in all (default: 1t)', limit(size)),
  flag('--max-entries <n>', 'entries in an archive (default: 10000000)', limit(integer(0))),
  flag('--max-directory-size <size>', 'central directory (default: 1g)', limit(size)),
  flag('--max-read-size <size>', 'one read into memory (default: 2g)', limit(size)),
  flag('--max-codec-memory <size>', "a codec's dictionary (default: 256m)", limit(size)),
  flag('--max-depth <n>', 'folders in an extracted path (default: 256)', limit(integer(0))),
  flag('--max-download <size>', 'a URL not served in ranges (default: 256m)', limit(size)),
);

export const locating: Option[] = [
  flag('--offset <size>', 'the archive starts this far into the file', size),
  flag('--ignore-disk-numbers', 'read an archive with wrong disk numbers as one volume'),
];

const CHECKS = ['crc', 'size', 'overlap', 'local-headers', 'descriptors', 'duplicates'];

export const checking: Option[] = [
  flag('--skip-check <name>', `${CHECKS.join(', ')}; repeatable`, repeatedChoice(CHECKS)),
  ...group(
    'Signatures:',
    flag('--digest', 'check SHA digests on a pipe too, by saving it first'),
    flag('--trust <file>', 'refuse content not signed under this certificate; repeatable', repeated),
    flag('--require-signed-directory', 'with --trust: the signature must cover the names too'),
  ),
];

export const json: Option = flag('--json', 'print JSON');

export const listing: Option[] = [json, flag('--tree', 'print a tree').conflicts('json')];

export const testing: Option[] = [
  json,
  flag('--headers-only', 'check the structure, and read no content').conflicts('trust'),
  flag('--strict', 'fail on oddities that are otherwise warnings'),
];

export const extracting: Option[] = [
  flag('-d, --directory <dir>', 'extract into this folder (default: the working one)'),
  flag('--overwrite', 'replace existing files').conflicts('skipExisting'),
  flag('--skip-existing', 'keep existing files'),
  flag('--flatten', 'drop all folders from the names'),
  flag('--strip <n>', 'drop the first n folders from the names', integer(0)),
  flag('--keep-going', 'go on past a bad entry, and fail at the end'),
  flag('--keep-broken', 'the same, and keep what was read of a bad entry').implies({ keepGoing: true }),
];

export const gathering: Option[] = [
  flag('-C, --directory <dir>', 'take paths relative to this folder'),
  flag('--include <glob>', 'only files that match; repeatable', repeated),
  flag('--exclude <glob>', 'no files or folders that match; repeatable', repeated),
  flag('--files-from <file>', 'more paths, one a line; - is standard input'),
  flag('--follow-symlinks', 'store what links point to'),
  flag('--method <name>', "deflate (default), store, bzip2, zstd or a plug-in's"),
  flag('--level <n>', '1 (fastest) to 9 (smallest); 0 stores', integer(0, 9)),
];

export const force: Option = flag('-f, --force', 'replace an existing archive');

/** `add` takes every flag of `create`, and replaces entries with or without this one. */
export const needlessForce: Option = new Option('-f, --force').hideHelp();

export const displace: Option = flag('-f, --force', 'replace an entry that has the new name');

export const inPlace: Option = flag('--in-place', 'write only what changes; removed data stays in the file');

export const writing: Option[] = [
  flag('--comment <text>', "the archive's comment"),
  flag('--reproducible', 'fix order, times and modes; honours SOURCE_DATE_EPOCH'),
  flag('--encrypt <scheme>', 'a password alone means aes256').choices([
    'aes256',
    'aes192',
    'aes128',
    'zipcrypto',
  ]),
  flag('--split <size>', 'write volumes of this size, such as 64k or 100m', volumeSize),
  flag('--split-style <style>', 'a.z01 … a.zip (default), or a.zip.001 …').choices(['zip', 'binary']),
  flag('--prefix <file>', 'put this file, such as a self-extractor, first'),
  flag('--align <n>', "start each entry's data at a multiple of n", alignment),
  ...group(
    'Signatures:',
    flag('--digest', 'store a SHA-256 digest of each entry'),
    flag('--sign <file>', 'sign with a PEM certificate or a PKCS#12 file'),
    flag('--sign-key <file>', 'the private key, if it is in a file of its own'),
    flag('--sign-password-file <file>', "the key's password; see also ZIPWRIGHT_SIGN_PASSWORD"),
    flag('--zip-directory', 'encrypt or sign the names too; most tools cannot list the result'),
  ),
];

export const recrypting: Option[] = [
  flag('--decrypt', 'write the entries unencrypted').conflicts('encrypt'),
  flag('--source-password <text>', "the sources' password, if it differs").conflicts('sourcePasswordFile'),
  flag('--source-password-file <file>', 'the same, from a file'),
];

export const salvaging: Option[] = [
  flag('-o, --output <file>', 'copy every intact entry to this new archive'),
  force,
];
