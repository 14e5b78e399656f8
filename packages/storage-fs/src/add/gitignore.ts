// Git's rules for ignoring files. The `ignore` package matches the patterns of one file; this stacks them.
import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { type Steps, wait } from '@zipwright/core';
import type { Ignore, Options } from 'ignore';
import { inFolder } from '../disk/paths.js';

type NewIgnore = (options: Options) => Ignore;

/** The patterns of one file, and the folder that they start from, with its last separator. */
interface Layer {
  readonly base: string;
  readonly patterns: Ignore;
}

/** Only `import()` lets a bundler find the package, and only `require` works in a synchronous job. */
function* loadIgnore(isSync: boolean): Steps<NewIgnore> {
  if (isSync) return createRequire(import.meta.url ?? __filename)('ignore');
  return (yield* wait(import('ignore'))).default as unknown as NewIgnore;
}

function readPatterns(path: string): string | undefined {
  // Most folders have none, and a pipe of that name must not be opened.
  if (!existsSync(path) || !statSync(path).isFile()) return undefined;
  // Windows PowerShell writes UTF-16. Git takes such a file for gibberish, but here that would pack secrets.
  const bytes = readFileSync(path);
  const isUtf16 = bytes.length % 2 === 0 && /^(fffe|feff)$/.test(bytes.toString('hex', 0, 2));
  if (isUtf16 && bytes[0] === 0xfe) bytes.swap16();
  const text = bytes.toString(isUtf16 ? 'utf16le' : isUtf8(bytes) ? 'utf8' : 'latin1');
  return text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
}

/** The folders above `start` whose rules reach it, outermost first: up to its repository, or else up to `cwd`. */
function foldersAbove(start: string, cwd: string): string[] {
  const above: string[] = [];
  for (let at = start; !existsSync(join(at, '.git')); at = dirname(at)) {
    if (dirname(at) === at) return above.slice(0, above.indexOf(cwd) + 1).reverse();
    above.push(dirname(at));
  }
  return above.reverse();
}

function nameIn({ base }: Layer, path: string, isFolder: boolean): string {
  const name = path.startsWith(base) ? path.slice(base.length) : relative(base, path);
  return name.replaceAll(sep, '/') + (isFolder ? '/' : '');
}

/** The rules that hold inside one folder. */
export class GitRules {
  private constructor(
    private readonly newPatterns: () => Ignore,
    /** The nearest comes first, and wins. */
    private readonly layers: readonly Layer[],
  ) {}

  /** The rules of the folder that holds `start`. Both paths are real. */
  static *above(start: string, cwd: string, ignorecase: boolean, isSync: boolean): Steps<GitRules> {
    const ignore = yield* loadIgnore(isSync);
    const none = new GitRules(() => ignore({ ignorecase, allowRelativePaths: true }), []);
    return foldersAbove(start, cwd).reduce((rules, folder) => rules.enter(folder), none);
  }

  ignores(path: string, isFolder: boolean): boolean {
    if (path.endsWith(`${sep}.git`)) return true;
    for (const layer of this.layers) {
      const { ignored, unignored } = layer.patterns.test(nameIn(layer, path, isFolder));
      if (ignored || unignored) return ignored;
    }
    return false;
  }

  /** `location` is where the folder's own files are read, if a symlink led there. */
  enter(folder: string, location: string = folder): GitRules {
    const layers = this.layers.map((layer) => this.#reopen(layer, folder));
    for (const name of ['.git/info/exclude', '.gitignore']) {
      const text = readPatterns(join(location, name));
      if (text) layers.unshift({ base: inFolder(folder, ''), patterns: this.newPatterns().add(text) });
    }
    return new GitRules(this.newPatterns, layers);
  }

  /** A layer that ignores a folder would ignore all in it, although a nearer layer or the caller wants it. */
  #reopen(layer: Layer, folder: string): Layer {
    const name = nameIn(layer, folder, true);
    if (!layer.patterns.ignores(name)) return layer;
    const exception = `!/${name.replace(/[\\*?[\]]/g, '\\$&')}`;
    return { base: layer.base, patterns: this.newPatterns().add(layer.patterns).add(exception) };
  }
}
