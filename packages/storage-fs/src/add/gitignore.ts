// Finds the files in which git keeps its patterns, and stacks them as it does. Paths have one character for each byte,
// since a name need not be UTF-8.

import { basename, dirname, isAbsolute, sep } from 'node:path';
import { hasCode } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { type GitPattern, readPatterns } from './git-pattern.js';
import type { AddPathOptions } from './options.js';

/** The patterns of one file, and the length of the path of the folder that they start from. */
interface Layer {
  readonly start: number;
  readonly patterns: readonly GitPattern[];
}

function bytewise(path: string | Buffer): string {
  return Buffer.from(path).toString('latin1');
}

/** A file's text. A pipe of that name must not be opened, and a file that cannot be read is an error. */
function readText(path: string, look: typeof fs.statSync = fs.statSync): string | undefined {
  const raw = Buffer.from(path, 'latin1');
  try {
    return look(raw, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(raw, 'latin1') : undefined;
  } catch (error) {
    if (!hasCode(error, 'ENOTDIR', 'ELOOP')) throw error;
  }
}

/** The folder that a file such as `commondir` names, from where that file lies. */
function pointedTo(folder: string, file: string, label = ''): string | undefined {
  const text = readText(`${folder}/${file}`);
  if (!text?.startsWith(label)) return undefined;
  const path = text.slice(label.length).replace(/[\r\n]+$/, '');
  return isAbsolute(path) ? path : `${folder}/${path}`;
}

/** Like git, this goes on without what it may not read of a repository, such as another user's. */
function unlessDenied<T>(read: () => T, onDenied: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!hasCode(error, 'EACCES', 'EPERM')) throw error;
    return onDenied();
  }
}

/** Where git keeps what all worktrees share, if the folder is the top of a repository, submodule or worktree. */
function repositoryAt(folder: string): string | undefined {
  const own = pointedTo(folder, '.git', 'gitdir: ') ?? `${folder}/.git`;
  return readText(`${own}/HEAD`) ? (pointedTo(own, 'commondir') ?? own) : undefined;
}

/** A repository that cannot be read ends the search too, so that its .gitignore files count. */
function isTop(folder: string): boolean {
  return unlessDenied(
    () => !!repositoryAt(bytewise(folder)),
    () => true,
  );
}

/** The folders above `start` whose rules reach it, outermost first: up to its repository, or else up to `cwd`. */
function foldersAbove(start: string, cwd: string): string[] {
  const above: string[] = [];
  for (let at = dirname(start); above.length === 0 || at !== above[0]; at = dirname(at)) {
    above.unshift(at);
    if (isTop(at)) return above;
  }
  return above.includes(cwd) ? above.slice(above.indexOf(cwd)) : [];
}

/** The rules that hold inside one folder. */
export class GitRules {
  private constructor(
    private readonly options: AddPathOptions,
    /** The folder's path from the outermost one on, with a last slash. */
    private readonly path: string,
    /** The nearest comes first, and wins. */
    private readonly layers: readonly Layer[],
  ) {}

  /** The rules of the folder that holds `start`. Both paths are real. */
  static above(start: string, cwd: string, options: AddPathOptions): GitRules {
    const folders = isTop(start) ? [] : foldersAbove(start, cwd);
    return folders.reduce(
      (rules, folder) => rules.enter(basename(folder), folder),
      new GitRules(options, '', []),
    );
  }

  ignores(name: string | Buffer, isFolder: boolean): boolean {
    if (name === '.git') return true;
    const last = bytewise(name);
    for (const { start, patterns } of this.layers) {
      const path = this.path.slice(start) + last;
      const pattern = patterns.find(({ matches }) => matches(path, last, isFolder));
      if (pattern) return !pattern.isException;
    }
    return false;
  }

  /** `location` is where the folder really is, since a symlink may have led there. */
  enter(name: string | Buffer, location: string | Buffer): GitRules {
    const { ignoreCase, onWarning } = this.options;
    const [path, folder] = [`${this.path}${bytewise(name)}/`, bytewise(location)];
    // Git follows no symlink to a .gitignore.
    const own = readText(`${folder}/.gitignore`, fs.lstatSync);
    if (/^(\xff\xfe|\xfe\xff)/.test(own ?? '')) {
      const message = `${location}${sep}.gitignore is UTF-16, which git does not understand, so it leaves nothing out. Save it as UTF-8.`;
      onWarning?.({ code: 'SKIPPED', message });
    }
    const warnOfDenial = (): undefined => {
      const message = `${location}${sep}.git cannot be read, so its info/exclude leaves nothing out`;
      onWarning?.({ code: 'SKIPPED', message });
    };
    const repository = unlessDenied(() => repositoryAt(folder), warnOfDenial);
    const shared = repository && unlessDenied(() => readText(`${repository}/info/exclude`), warnOfDenial);
    const layers = [own, shared].flatMap((text) =>
      text ? { start: path.length, patterns: readPatterns(text, !!ignoreCase) } : [],
    );
    return new GitRules(this.options, path, repository ? layers : [...layers, ...this.layers]);
  }
}
