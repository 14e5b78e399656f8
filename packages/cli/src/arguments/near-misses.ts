// Wrong usage, with the hint that someone used to zip, unzip or 7z needs.
import { type Failure, UsageError } from '../failure.js';
import { UnknownCommand } from './command-line.js';
import { COMMANDS, type CommandSpec, optionsOf, ROOT_OPTIONS } from './commands.js';
import { findFlag } from './flag.js';
import { UnknownFlag, WrongValue } from './flag-reader.js';

/** Our commands, and what other tools call them. */
const OTHER_NAMES: Record<string, string[]> = {
  create: ['zip', 'compress', 'pack', 'new', 'make', 'cf', 'czf', 'cvf', 'czvf'],
  extract: ['unzip', 'decompress', 'unpack', 'expand', 'xf', 'xzf', 'xvf', 'xzvf'],
  'extract --flatten': ['e'],
  list: ['ls', 'dir', 'tf', 'tvf', 'zipinfo'],
  cat: ['p', 'print'],
  test: ['check', 'verify'],
  update: ['u', 'sync', 'freshen'],
  diff: ['compare', 'cmp'],
  remove: ['d', 'rm', 'del', 'delete'],
  rename: ['rn', 'mv', 'move'],
  repair: ['fix', 'salvage'],
};

const ENCRYPT = 'For a new archive, run: zipwright create ARCHIVE PATH… --encrypt aes256';
const ENCRYPT_COPY = 'For an encrypted copy, run: zipwright merge NEW.zip ARCHIVE --encrypt aes256';
const PASSWORD = 'Use --password-file, --password or ZIPWRIGHT_PASSWORD.';

const ZIP_FLAGS: Record<string, string> = {
  '-e': 'Use --encrypt aes256.',
  '-u': 'To add only what is new or changed, run: zipwright update ARCHIVE PATH…',
  '-F': 'To mirror a folder, run: zipwright update ARCHIVE PATH… --delete',
  '-d': 'To remove entries, run: zipwright remove ARCHIVE GLOB…',
  '-i': 'Use --include GLOB.',
  '-j': 'To store names without their folder, use -C FOLDER.',
  '-s': 'Use --split SIZE.',
  '-@': 'Use --files-from -.',
  '-y': 'Symlinks are stored as links already.',
  '-D': 'Use --no-folder-entries.',
  '-X': 'Use --timestamps dos.',
  '-Z': 'Use --method NAME.',
  '-m': 'For a level or a method, use -0 to -9 or --method NAME.',
  '-t': 'The format is always ZIP. Leave the flag out.',
  '-o': "The archive's name comes first, with no flag.",
};

const UNZIP_FLAGS: Record<string, string> = {
  '-o': 'Use --overwrite to replace files, and -d FOLDER for the destination.',
  '-y': 'Use --overwrite.',
  '-f': 'Use --overwrite.',
  '--force': 'Use --overwrite.',
  '-n': 'Use --skip-existing.',
  '-j': 'Use --flatten.',
  '-C': 'Use -d FOLDER for the destination, or --ignore-case.',
  '--output': 'Use -d FOLDER.',
  '-r': 'Folders are always taken whole. Leave the flag out.',
  '-l': 'Run: zipwright list ARCHIVE',
  '-t': 'Run: zipwright test ARCHIVE',
};

/** The flags by which zip and unzip choose what to do. */
const MODES: Record<string, string> = {
  '-r': 'create',
  '-e': 'create',
  '-l': 'list',
  '-t': 'test',
  '-d': 'remove',
  '-u': 'update',
  '-x': 'extract',
};

/** The number of letters to add, drop or change, where two that changed places count as one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  for (let i = 1; i <= a.length; i++) {
    rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swapped = isSwap ? rows[i - 2][j - 2] + 1 : Infinity;
      const changed = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      rows[i][j] = Math.min(rows[i - 1][j] + 1, rows[i][j - 1] + 1, changed, swapped);
    }
  }
  return rows[a.length][b.length];
}

function suggestion(word: string, known: readonly string[]): string | undefined {
  const typed = word.toLowerCase().slice(0, 64);
  const most = Math.min(Math.floor(typed.replace(/^-+/, '').length / 3), 3);
  const [nearest] = [...known].sort((a, b) => distance(typed, a) - distance(typed, b));
  const found =
    distance(typed, nearest) <= most ? nearest : known.find((name) => most && name.startsWith(typed));
  return found && `Did you mean ${found}?`;
}

function commandHint(word: string): string | undefined {
  const ours = Object.keys(OTHER_NAMES).find((name) => OTHER_NAMES[name].includes(word));
  return ours
    ? `Did you mean ${ours}?`
    : suggestion(
        word,
        COMMANDS.map(({ name }) => name),
      );
}

function flagHint(flag: string, spec: CommandSpec | undefined): string | undefined {
  if (/^-[pP]$/.test(flag)) return PASSWORD;
  if (flag === '--encrypt') return ENCRYPT_COPY;
  if (!spec && Object.hasOwn(MODES, flag))
    return `The command comes first: zipwright ${MODES[flag]} ARCHIVE …`;
  if (/^-\d/.test(flag))
    return 'A level goes after the command create, add or update. Copies are not recompressed.';
  const habits = spec?.name === 'extract' ? UNZIP_FLAGS : spec?.usage.includes('path') ? ZIP_FLAGS : {};
  if (Object.hasOwn(habits, flag)) return habits[flag];
  const owners = COMMANDS.filter((other) => findFlag(optionsOf(other), flag)).map(({ name }) => name);
  if (owners.length) return `It goes after the command ${owners.join(', ').replace(/, (?=\w+$)/, ' or ')}.`;
  return suggestion(
    flag,
    (spec ? optionsOf(spec) : ROOT_OPTIONS).map(({ long }) => long),
  );
}

/** What follows --encrypt by mistake is the archive or the password, so it is not repeated. */
function wrongScheme(words: readonly string[]): UsageError {
  const isArchive = /\.zip$/i.test(words[words.indexOf('--encrypt') + 1] ?? '');
  return new UsageError(
    '--encrypt takes a scheme: aes256, aes192, aes128 or zipcrypto',
    isArchive ? ENCRYPT : 'Use --encrypt aes256, which asks for the password.',
  );
}

/** Gives every wrong usage a way out, if only the way to the help. */
export function withHint(error: Failure, spec: CommandSpec | undefined, words: readonly string[]): Failure {
  let hint = error.wayOut;
  if (error instanceof UnknownCommand) hint = commandHint(error.word);
  else if (error instanceof UnknownFlag) hint = flagHint(error.flag, spec);
  else if (error instanceof WrongValue && error.flag.long === '--encrypt') return wrongScheme(words);
  return new UsageError(
    error.message,
    hint ?? `For the usage, run: zipwright ${spec ? `${spec.name} ` : ''}--help`,
  );
}
