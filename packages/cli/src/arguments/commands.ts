import type { Runner } from '../runner.js';
import { type Flag, group } from './flag.js';
import * as options from './options.js';

export interface CommandSpec {
  readonly name: string;
  /** A short form of the name. */
  readonly letter?: string;
  /** The arguments. */
  readonly usage: string;
  readonly summary: string;
  /** Beside the general options and, where an archive is read, the limits. */
  readonly options: readonly Flag[];
  /** Each follows the command's name. */
  readonly examples: readonly string[];
  /** Absent for the commands that are about the command itself. */
  load?(): Promise<Runner>;
}

export const COMMANDS: readonly CommandSpec[] = [
  {
    name: 'create',
    letter: 'c',
    usage: '<archive> [path...]',
    summary: 'Make a new archive from files and folders',
    options: [...options.adding, options.force, options.dryRun, ...options.writing],
    examples: [
      'site.zip public README.md',
      "site.zip -C public . --exclude '**/*.map'",
      'backup.zip photos --encrypt aes256 --split 100m',
      "lambda.zip -C build . --mode bootstrap=755 --store '*.jar'",
      '- src | wc -c',
    ],
    load: async () => (await import('../commands/create.js')).create,
  },
  {
    name: 'extract',
    letter: 'x',
    usage: '<archive> [glob...]',
    summary: 'Write entries to disk',
    options: [
      ...options.extracting,
      ...options.choosing,
      options.dryRun,
      ...options.locating,
      ...options.checking,
    ],
    examples: [
      'site.zip -d out',
      "site.zip '**/*.png' --flatten",
      '- --strip 1 < release.zip',
      "'takeout-*.zip' -d photos",
    ],
    load: async () => (await import('../commands/extract.js')).extract,
  },
  {
    name: 'list',
    letter: 'l',
    usage: '<archive> [glob...]',
    summary: 'Show the entries',
    options: [...options.listing, ...options.choosing, ...options.locating],
    examples: [
      'site.zip',
      'site.zip docs --tree',
      'site.zip --sort size',
      'https://example.com/data.zip --json',
    ],
    load: async () => (await import('../commands/list.js')).list,
  },
  {
    name: 'cat',
    usage: '<archive> <name...>',
    summary: "Write entries' content to standard output",
    options: [...options.range, ...options.choosing, ...options.locating, ...options.checking],
    examples: [
      'site.zip index.html',
      'site.zip img/logo.png > logo.png',
      'logs.zip big.log --start 1g --end 1.1g',
    ],
    load: async () => (await import('../commands/cat.js')).cat,
  },
  {
    name: 'test',
    letter: 't',
    usage: '<archive> [glob...]',
    summary: 'Check every entry, going on past a bad one',
    options: [...options.testing, ...options.choosing, ...options.locating, ...options.checking],
    examples: ['site.zip', 'site.zip --strict --json', 'release.zip --trust ca.pem'],
    load: async () => (await import('../commands/test.js')).test,
  },
  {
    name: 'info',
    usage: '<archive>',
    summary: 'Show totals, methods, comment, prefix, volumes and dead space',
    options: [options.json, ...options.locating],
    examples: ['site.zip', 'site.zip --json'],
    load: async () => (await import('../commands/info.js')).info,
  },
  {
    name: 'diff',
    usage: '<a> <b>',
    summary: 'Compare two archives, or an archive and a folder, by content',
    options: [options.json, ...options.filtering, options.overlay],
    examples: ['old.zip new.zip', "site.zip public --exclude '*.map' --json"],
    load: async () => (await import('../commands/diff.js')).diff,
  },
  {
    name: 'add',
    letter: 'a',
    usage: '<archive> [path...]',
    summary: 'Add files and folders, replacing entries of the same name',
    options: [...options.adding, ...options.editing, options.ignoredForce, ...options.writing],
    examples: ['site.zip news.html', 'logs.zip today.log --in-place'],
    load: async () => (await import('../commands/create.js')).add,
  },
  {
    name: 'update',
    usage: '<archive> [path...]',
    summary: 'Add only the files that are new or have changed',
    options: [...options.updating, ...options.adding, ...options.editing, ...options.writing],
    examples: ['site.zip public', 'backup.zip photos --delete --dry-run'],
    load: async () => (await import('../commands/create.js')).update,
  },
  {
    name: 'remove',
    usage: '<archive> <glob...>',
    summary: 'Remove entries or whole folders',
    options: [...options.choosing, ...options.editing],
    examples: ["site.zip drafts '**/*.tmp'"],
    load: async () => (await import('../commands/edit.js')).remove,
  },
  {
    name: 'rename',
    usage: '<archive> <from> <to>',
    summary: 'Rename an entry or a whole folder',
    options: [...options.editing, options.forceRename],
    examples: ['site.zip home.html index.html', 'site.zip img assets/images'],
    load: async () => (await import('../commands/edit.js')).rename,
  },
  {
    name: 'comment',
    usage: '<archive> [text]',
    summary: "Show or set the archive's comment",
    options: options.editing,
    examples: ['site.zip', "site.zip 'Build 42'", "site.zip ''"],
    load: async () => (await import('../commands/edit.js')).comment,
  },
  {
    name: 'compact',
    usage: '<archive>',
    summary: 'Drop the dead space that in-place edits leave',
    options: [options.dryRun, options.overlay],
    examples: ['logs.zip'],
    load: async () => (await import('../commands/edit.js')).compact,
  },
  {
    name: 'merge',
    usage: '<archive> <source...>',
    summary: 'Copy the entries of other archives without recompressing',
    options: [
      ...options.choosing,
      ...options.writing,
      ...options.recrypting,
      ...options.inPlace,
      options.dryRun,
      ...options.locating,
    ],
    examples: [
      'all.zip a.zip b.zip',
      'joined.zip split.zip',
      'parts.zip big.zip --split 100m',
      'secret.zip plain.zip --encrypt aes256',
    ],
    load: async () => (await import('../commands/merge.js')).merge,
  },
  {
    name: 'repair',
    usage: '<archive>',
    summary: 'Undo an interrupted edit or, with -o, salvage a damaged archive',
    options: [...options.salvaging, options.dryRun],
    examples: ['logs.zip', 'damaged.zip -o saved.zip'],
    load: async () => (await import('../commands/repair.js')).repair,
  },
  {
    name: 'completion',
    usage: '<shell>',
    summary: 'Print the completion script for bash, zsh or fish',
    options: [],
    examples: [
      'bash > ~/.local/share/bash-completion/completions/zipwright',
      'zsh > ~/.zfunc/_zipwright',
      'fish > ~/.config/fish/completions/zipwright.fish',
    ],
  },
  {
    name: 'help',
    usage: '[command]',
    summary: 'Show the help of a command',
    options: [],
    examples: ['extract'],
  },
];

/** The flags that may come before the command. */
export const ROOT_OPTIONS: readonly Flag[] = [
  ...options.general,
  ...group('General options:', options.version),
];

export function findCommand(word: string): CommandSpec | undefined {
  return COMMANDS.find(({ name, letter }) => word === name || word === letter);
}

/** Every flag that a command takes. */
export function optionsOf(spec: CommandSpec): Flag[] {
  if (!spec.load) return [options.help];
  return [...spec.options, ...options.general, ...(spec.name === 'create' ? [] : options.limits)];
}
