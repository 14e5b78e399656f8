// The flags, in the groups that commands share.
import { type Flag, flag, group } from './flag.js';
import {
  alignment,
  chunkSize,
  folder,
  glob,
  globAndMode,
  integer,
  limit,
  METHODS,
  size,
  volumeSize,
} from './values.js';

export const help: Flag = flag('-h, --help', 'show this help');

export const version: Flag = flag('-V, --version', 'show the version');

export const general: Flag[] = group(
  'General options:',
  flag('--encoding <label>', 'code page of names, such as 866 or shift_jis (default: a guess)'),
  flag('--password <text>', 'the password; other users can see it', { conflicts: '--password-file' }),
  flag('--password-file <file>', 'read the password from a file; see also ZIPWRIGHT_PASSWORD'),
  flag('--plugin <module>', 'load codecs from a file or package', { repeats: true }),
  flag('--threads <n>', 'most threads to use (default: all cores)', { parse: integer(1) }),
  flag('-q, --quiet', 'no progress, warnings or summary', { conflicts: '--verbose' }),
  flag('-v, --verbose', 'name each entry on standard error'),
  help,
);

const sizeLimit = { parse: limit(size) };
const countLimit = { parse: limit(integer(0)) };

export const limits: Flag[] = group(
  'Limits ("none" lifts one):',
  flag('--max-size <size>', 'content in all (default: 1t)', sizeLimit),
  flag('--max-entries <n>', 'entries in an archive (default: 10000000)', countLimit),
  flag('--max-directory-size <size>', 'central directory (default: 1g)', sizeLimit),
  flag('--max-read-size <size>', 'one read into memory (default: 2g)', sizeLimit),
  flag('--max-codec-memory <size>', "a codec's dictionary (default: 256m)", sizeLimit),
  flag('--max-depth <n>', 'folders in an extracted path (default: 256)', countLimit),
  flag('--max-download <size>', 'a URL not served in ranges (default: 256m)', sizeLimit),
);

export const overlay: Flag = flag('--overlay <dir>', 'lay this folder over the archive; edits go to it', {
  parse: folder,
});

export const dryRun: Flag = flag('--dry-run', 'write nothing, and list what would be done');

export const json: Flag = flag('--json', 'print JSON');

export const choosing: Flag[] = [
  flag('--include <glob>', 'take only what matches, at any depth', { parse: glob, repeats: true }),
  flag('-x, --exclude <glob>', 'leave out what matches, at any depth', { parse: glob, repeats: true }),
  flag('--ignore-case', 'match names and globs in any case'),
];

export const locating: Flag[] = [
  overlay,
  flag('--offset <size>', 'the archive starts this far into the file', { parse: size }),
  flag('--ignore-disk-numbers', 'read an archive with wrong disk numbers as one volume'),
];

export const checking: Flag[] = [
  flag('--skip-check <name>', 'turn a check off', {
    choices: ['crc', 'size', 'overlap', 'local-headers', 'descriptors', 'duplicates'],
    repeats: true,
  }),
  ...group(
    'Signatures:',
    flag('--digest', 'check SHA digests on a pipe too, by saving it first'),
    flag('--trust <file>', 'refuse content not signed under this certificate', { repeats: true }),
    flag('--require-signed-directory', 'with --trust: the signature must cover the names too'),
  ),
];

export const listing: Flag[] = [
  json,
  flag('--tree', 'print a tree', { conflicts: '--json' }),
  flag('--sort <key>', 'put the largest, best compressed or newest first', {
    choices: ['name', 'size', 'compressed', 'ratio', 'time'],
  }),
  flag('--reverse', 'turn the order round'),
];

export const testing: Flag[] = [
  json,
  flag('--headers-only', 'check the structure, and read no content', { conflicts: '--trust' }),
  flag('--strict', 'fail on oddities that are otherwise warnings'),
];

export const extracting: Flag[] = [
  flag('-d, --directory <dir>', 'extract into this folder (default: the working one)', { parse: folder }),
  flag('--overwrite', 'replace existing files', { conflicts: '--skip-existing' }),
  flag('--skip-existing', 'keep existing files'),
  flag('--flatten', 'drop all folders from the names'),
  flag('--strip <n>', 'drop the first n folders from the names', { parse: integer(0) }),
  flag('--symlinks <which>', 'the links to make; by default, those that stay inside', {
    choices: ['safe', 'any', 'skip', 'text'],
  }),
  flag('--follow-existing-symlinks', 'write into folders that are symlinks already'),
  flag('--keep-going', 'go on past a bad entry, and fail at the end'),
  flag('--keep-broken', 'the same, and keep what was read of a bad entry'),
];

export const filtering: Flag[] = group(
  'Choosing files:',

  ...choosing,
  flag('--gitignore', 'leave out what .gitignore files ignore'),
  flag('--no-dot-files', 'leave out names that start with a dot'),
  flag('--follow-symlinks', 'take what links point to'),
);

export const updating: Flag[] = [
  flag('--delete', 'remove the entries whose files are gone'),
  flag('--compare <way>', 'what tells a change beside the size; by default, the time', {
    choices: ['time', 'content'],
  }),
];

export const adding: Flag[] = [
  flag('-C, --directory <dir>', 'take paths relative to this folder', { parse: folder }),
  flag('--method <name>', 'deflate by default; a plug-in may add to these', { suggestions: METHODS }),
  flag('--level <n>', '1 (fastest) to 9 (smallest); 0 stores; also -0 to -9', { parse: integer(0, 9) }),
  flag('--store <glob>', 'do not compress the files that match', { parse: glob, repeats: true }),
  flag('--seekable', 'let large files be read from any place, and on all cores (SOZip)'),
  flag('--chunk-size <size>', 'the same, in chunks of this size rather than 512k', { parse: chunkSize }),
  flag('--mode <glob=mode>', 'give the files that match this mode, such as 755', {
    parse: globAndMode,
    repeats: true,
  }),
  flag('--timestamps <kind>', 'local time to 2 s, UTC to 1 s (default), or UTC to 1 ms', {
    choices: ['dos', 'unix', 'ntfs'],
  }),
  flag('--keep-going', 'leave out what cannot be read, and fail at the end'),
  ...filtering,
  ...group(
    'Choosing files:',
    flag('--files-from <file>', 'more paths, one a line; - is standard input', { repeats: true }),
    flag('-r, --recursive', 'take folders whole, which is the default', { conflicts: '--no-recursion' }),
    flag('--no-recursion', 'add folders without what is in them'),
    flag('--no-folder-entries', 'give folders no entries of their own'),
    flag(
      '--odd-names <action>',
      'for names that are not UTF-8 or hold a backslash, which by default are escaped',
      {
        choices: ['store', 'skip', 'error'],
      },
    ),
  ),
];

export const range: Flag[] = [
  flag('--start <offset>', 'begin at this byte of each file, counted from 0', { parse: size }),
  flag('--end <offset>', 'stop before this byte', { parse: size }),
];

export const force: Flag = flag('-f, --force', 'replace an existing archive');

/** `add` takes every flag of `create`, and replaces entries with or without this one. */
export const ignoredForce: Flag = flag('-f, --force');

export const forceRename: Flag = flag('-f, --force', 'replace an entry that has the new name');

export const inPlace: Flag[] = [
  flag('--in-place', 'write only what changes; removed data stays in the file'),
  flag('--always-in-place', 'the same, even if 7-Zip then lists removed entries'),
];

export const editing: Flag[] = [...inPlace, dryRun, overlay];

export const writing: Flag[] = [
  flag('--comment <text>', "the archive's comment"),
  flag('--reproducible', 'fix order, times and modes; honours SOURCE_DATE_EPOCH'),
  flag('--encrypt <scheme>', 'a password alone means aes256', {
    choices: ['aes256', 'aes192', 'aes128', 'zipcrypto'],
  }),
  flag('--split <size>', 'write volumes of this size, such as 64k or 100m', { parse: volumeSize }),
  flag('--split-style <style>', 'a.z01 … a.zip (default), or a.zip.001 …', { choices: ['zip', 'binary'] }),
  flag('--part-size <size>', 'upload to S3 in parts of this one size', { parse: size }),
  flag('--prefix <file>', 'put this file, such as a self-extractor, first'),
  flag('--align <n>', "start each entry's data at a multiple of n", { parse: alignment }),
  flag('--align-stored <n>', 'the same for uncompressed files alone, as Android needs', { parse: alignment }),
  ...group(
    'Signatures:',
    flag('--digest', 'store a SHA-256 digest of each entry'),
    flag('--sign <file>', 'sign with a PEM certificate or a PKCS#12 file'),
    flag('--sign-key <file>', 'the private key, if it is in a file of its own'),
    flag('--sign-password-file <file>', "the key's password; see also ZIPWRIGHT_SIGN_PASSWORD"),
    flag('--zip-directory', 'encrypt or sign the names too; most tools cannot list the result'),
  ),
];

export const recrypting: Flag[] = [
  flag('--decrypt', 'write the entries unencrypted', { conflicts: '--encrypt' }),
  flag('--source-password <text>', "the sources' password, if it differs", {
    conflicts: '--source-password-file',
  }),
  flag('--source-password-file <file>', 'the same, from a file'),
];

export const salvaging: Flag[] = [
  flag('-o, --output <file>', 'copy every intact entry to this new archive'),
  force,
];
