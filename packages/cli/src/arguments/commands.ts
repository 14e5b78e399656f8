import type { Option } from 'commander';
import type { Runner } from '../runner.js';
import * as options from './options.js';

export interface CommandSpec {
  /** The name and the arguments. */
  readonly usage: string;
  readonly summary: string;
  /** Beside the general options and, where an archive is read, the limits. */
  readonly options: readonly Option[];
  /** Each follows the command's name. */
  readonly examples: readonly string[];
  load(): Promise<Runner>;
}

export const COMMANDS: readonly CommandSpec[] = [
  {
    usage: 'create <archive> [path...]',
    summary: 'Make a new archive from files and folders',
    options: [...options.gathering, options.force, ...options.writing],
    examples: [
      'site.zip public README.md',
      "site.zip -C public . --exclude '**/*.map'",
      'backup.zip photos --encrypt aes256 --split 100m',
      '- src | wc -c',
    ],
    load: async () => (await import('../commands/create.js')).create,
  },
  {
    usage: 'extract <archive> [glob...]',
    summary: 'Write entries to disk',
    options: [...options.extracting, ...options.locating, ...options.checking],
    examples: ['site.zip -d out', "site.zip '**/*.png' --flatten", '- --strip 1 < release.zip'],
    load: async () => (await import('../commands/extract.js')).extract,
  },
  {
    usage: 'list <archive> [glob...]',
    summary: 'Show the entries',
    options: [...options.listing, ...options.locating],
    examples: ['site.zip', 'site.zip docs --tree', 'https://example.com/data.zip --json'],
    load: async () => (await import('../commands/list.js')).list,
  },
  {
    usage: 'cat <archive> <name...>',
    summary: "Write entries' content to standard output",
    options: [...options.locating, ...options.checking],
    examples: ['site.zip index.html', 'site.zip img/logo.png > logo.png'],
    load: async () => (await import('../commands/cat.js')).cat,
  },
  {
    usage: 'test <archive>',
    summary: 'Check every entry, going on past a bad one',
    options: [...options.testing, ...options.locating, ...options.checking],
    examples: ['site.zip', 'site.zip --strict --json', 'release.zip --trust ca.pem'],
    load: async () => (await import('../commands/test.js')).test,
  },
  {
    usage: 'info <archive>',
    summary: 'Show totals, methods, comment, prefix, volumes and dead space',
    options: [options.json, ...options.locating],
    examples: ['site.zip', 'site.zip --json'],
    load: async () => (await import('../commands/info.js')).info,
  },
  {
    usage: 'add <archive> [path...]',
    summary: 'Add files and folders, replacing entries of the same name',
    options: [...options.gathering, options.inPlace, options.needlessForce, ...options.writing],
    examples: ['site.zip news.html', 'logs.zip today.log --in-place'],
    load: async () => (await import('../commands/create.js')).add,
  },
  {
    usage: 'remove <archive> <glob...>',
    summary: 'Remove entries or whole folders',
    options: [options.inPlace],
    examples: ["site.zip drafts '**/*.tmp'"],
    load: async () => (await import('../commands/edit.js')).remove,
  },
  {
    usage: 'rename <archive> <from> <to>',
    summary: 'Rename an entry or a whole folder',
    options: [options.inPlace, options.displace],
    examples: ['site.zip home.html index.html', 'site.zip img assets/images'],
    load: async () => (await import('../commands/edit.js')).rename,
  },
  {
    usage: 'comment <archive> [text]',
    summary: "Show or set the archive's comment",
    options: [options.inPlace],
    examples: ['site.zip', "site.zip 'Build 42'", "site.zip ''"],
    load: async () => (await import('../commands/edit.js')).comment,
  },
  {
    usage: 'compact <archive>',
    summary: 'Drop the dead space that in-place edits leave',
    options: [],
    examples: ['logs.zip'],
    load: async () => (await import('../commands/edit.js')).compact,
  },
  {
    usage: 'merge <archive> <source...>',
    summary: 'Copy the entries of other archives without recompressing',
    options: [...options.writing, ...options.recrypting, options.inPlace, ...options.locating],
    examples: [
      'all.zip a.zip b.zip',
      'joined.zip split.zip',
      'parts.zip big.zip --split 100m',
      'secret.zip plain.zip --encrypt aes256',
    ],
    load: async () => (await import('../commands/merge.js')).merge,
  },
  {
    usage: 'repair <archive>',
    summary: 'Undo an interrupted edit or, with -o, salvage a damaged archive',
    options: options.salvaging,
    examples: ['logs.zip', 'damaged.zip -o saved.zip'],
    load: async () => (await import('../commands/repair.js')).repair,
  },
];
