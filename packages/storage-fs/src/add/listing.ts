// Turns the paths that a caller gives into one list of entries to add.

import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import type { ZipEntry } from '@zipwright/core';
import { normalizeName, type Storage, ZipError } from '@zipwright/core';
import { entrySelector, Numbering, optionsOfEach, type Steps, warnOfUnmatched } from '@zipwright/core/plugin';
import { checkHas } from '../arguments.js';
import { isAbsent } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { absolute, asPath, IS_WINDOWS, isLocation, realPath } from '../disk/paths.js';
import { type OwnFiles, ownFilesOf, ownFileUnder } from '../file/own-files.js';
import { inTree, withExactNames } from './exact-names.js';
import { GitRules } from './gitignore.js';
import {
  escapeMisleading,
  givenName,
  isMisleading,
  joinNames,
  namer,
  oddName,
  topName,
  whyOdd,
} from './names.js';
import type { AddPathOptions } from './options.js';
import { Selection } from './selection.js';
import { leaveOut, unreadable } from './unreadable.js';
import { type Found, type Route, walk } from './walk.js';

export type Paths = string | URL | readonly (string | URL)[];

export interface Listing {
  readonly found: Found[];
  /** One for each path that exists. */
  readonly routes: readonly Route[];
  /** The names of what was met, but could not be looked at or was passed over. Nobody knows what lies below them. */
  readonly unseen: string[];
}

/** Windows' MAX_PATH, less the shortest folder to extract to, `C:\`, and the closing NUL. */
const LONGEST_FOR_EXPLORER = 256;

function ownFiles(storage: Storage | undefined, archive: AddPathOptions['archive']): OwnFiles {
  const isTarget = ownFilesOf(storage);
  if (archive === undefined || archive === null) return isTarget;
  if (!Number.isInteger(archive))
    checkHas(archive, 'open', 'archive must be a storage or a file descriptor.');
  const isArchive = typeof archive === 'number' ? ownFileUnder(archive) : ownFilesOf(archive);
  return (path) => isTarget(path) || isArchive(path);
}

/** Resolves all symlinks but the last. That one too, when the path asks for what lies behind it. */
function startOf(path: string, isContents: boolean, options: AddPathOptions): string | undefined {
  const base = absolute(options.cwd ?? '.', 'cwd');
  const full = IS_WINDOWS ? resolve(base, path) : isAbsolute(path) ? path : `${base}/${path}`;
  const asksForTarget = IS_WINDOWS ? /(^|[\\/])\.{0,2}$/ : /(^|\/)\.{0,2}$/;
  try {
    if (isContents || asksForTarget.test(path)) return realPath(full);
    fs.lstatSync(full);
    return join(realPath(dirname(full)), basename(full));
  } catch (cause) {
    const shown = options.cwd ? full : path;
    if (!isAbsent(cause)) unreadable(cause, shown, options);
    else leaveOut(new ZipError('NOT_FOUND', `${shown} does not exist.`, { cause }), shown, options);
    return undefined;
  }
}

/** Whether a path that could not be started from may be there all the same: behind a dead link or a closed folder. */
function isOutOfSight(path: string): boolean {
  try {
    if (fs.lstatSync(path).isSymbolicLink()) fs.statSync(path);
    return false;
  } catch (error) {
    const isLink = (error as NodeJS.ErrnoException).syscall === 'stat';
    return isLink || !isAbsent(error) || (dirname(path) !== path && isOutOfSight(dirname(path)));
  }
}

function gitRulesAbove(start: string, options: AddPathOptions): GitRules | undefined {
  try {
    return GitRules.above(start, realPath(absolute(options.cwd ?? '.', 'cwd')), options);
  } catch (error) {
    // Going on without these rules could pack secrets.
    unreadable(error, start, {});
    return undefined;
  }
}

function* routeFor(
  path: string,
  isOwn: OwnFiles,
  options: AddPathOptions,
  isSync: boolean,
): Steps<Route | undefined> {
  const top = topName(path, options);
  const finalName = namer(options);
  const start = startOf(path, !top, options);
  if (start === undefined) return undefined;
  const git = options.gitignore ? gitRulesAbove(start, options) : undefined;
  const tree = { given: givenName(path), isContents: !top, path: start, git };
  const selection = new Selection(tree, yield* withExactNames(options, inTree(tree, options)));
  return { selection, isOwn, nameOf: (inside) => finalName(joinNames(top, inside)), isSync, deadLinks: [] };
}

/** Applies `oddNames`. A folder's fate is told once, and not again for all that is in it. */
function settleOddNames(found: Found[], unseen: string[], options: AddPathOptions): Found[] {
  const oddNames = options.oddNames ?? 'error';
  if (!found.some(({ name, isEscaped }) => isEscaped || isMisleading(name))) return found;
  let told: string | undefined;
  return found.flatMap((item) => {
    const { name } = item;
    if (!item.isEscaped && !isMisleading(name)) return item;
    const stored = escapeMisleading(name);
    if (told === undefined || !name.startsWith(told)) {
      told = item.type === 'directory' ? name : undefined;
      if (oddNames === 'error') leaveOut(oddName(name), item.path, options);
      else if (oddNames === 'skip') {
        const message = `${name}: Skipped, as its name ${whyOdd(name)}`;
        options.onWarning?.({ code: 'SKIPPED', message, entry: name });
      } else {
        const message = `${stored}: ${item.path} is stored under this name, as its own ${whyOdd(name)}`;
        options.onWarning?.({ code: 'NAME_CHANGED', message, entry: stored });
      }
    }
    if (oddNames === 'store') return { ...item, name: stored };
    unseen.push(name);
    return [];
  });
}

/** Drops what overlapping paths list twice. Two files of one name are refused or numbered: an editor would lose one. */
function distinct(found: readonly Found[], { duplicateNames, onWarning }: AddPathOptions): Found[] {
  const paths = new Map<string, Set<string>>();
  // A file cannot have a folder's name either, even if that folder gets no entry.
  for (const { name, path } of found) {
    for (
      let at = name.lastIndexOf('/');
      at > 0 && !paths.has(name.slice(0, at));
      at = name.lastIndexOf('/', at - 1)
    )
      paths.set(name.slice(0, at), new Set([`the folder of ${path}`]));
  }
  // A symlink can, since the caller may name both it and a path behind it.
  for (const { name, type } of found) if (type === 'symlink') paths.delete(name);
  const numbering = new Numbering();
  const names = new Set(duplicateNames === 'number' ? found.map(({ name }) => name.replace(/\/$/, '')) : []);
  return found.flatMap((item) => {
    const { name, path } = item;
    const others = paths.get(name);
    if (!others) {
      paths.set(name, new Set([path]));
      return item;
    }
    if (others.has(path) || item.type === 'directory') return [];
    if (duplicateNames !== 'number') {
      const [other] = others;
      throw new ZipError('DUPLICATE_NAME', `Both ${other} and ${path} get this name`, { entry: name });
    }
    others.add(path);
    const entry = numbering.next(name, (candidate) => names.has(candidate) || paths.has(candidate));
    names.add(entry);
    onWarning?.({
      code: 'NAME_CHANGED',
      message: `${entry}: ${path} is numbered, as ${name} is taken`,
      entry,
    });
    return { ...item, name: entry };
  });
}

/** A test of names for a `filter` that is no function. */
export function nameFilter({ filter, ignoreCase, onWarning }: AddPathOptions): {
  has(item: { readonly name: string }): boolean;
  finish(): void;
} {
  // Globs and a RegExp look at nothing but the name.
  const selector = entrySelector({
    filter: typeof filter === 'function' ? undefined : filter,
    ignoreCase,
    onWarning,
  });
  return { has: (item) => selector.has(item as ZipEntry), finish: selector.finish };
}

/** Programs pass their own settings along, such as `mode: 'production'`, so a value of another type only warns. */
function usable<Name extends 'mode' | 'mtime'>(
  options: AddPathOptions,
  name: Name,
  fits: boolean,
  type: string,
): AddPathOptions[Name] {
  if (fits) return options[name];
  if ((options[name] ?? false) === false) return undefined;
  const message = `The option '${name}' is not ${type}, so it is ignored`;
  if (options.onWarning) options.onWarning({ code: 'UNKNOWN_OPTION', message });
  else console.warn(`Zipwright: ${message}`);
  return undefined;
}

/** Gives each item what `mode`, `mtime` and `entryOptions` say about it. */
function withOwnOptions(found: Found[], options: AddPathOptions): Found[] {
  const { entryOptions } = options;
  const mode = usable(options, 'mode', typeof options.mode === 'number', 'a number');
  const mtime = usable(options, 'mtime', 'getTime' in Object(options.mtime), 'a Date');
  if (!entryOptions && (mode ?? mtime ?? undefined) === undefined) return found;
  const matched = optionsOfEach(found, options);
  return found.map((item, at) => {
    const { name, ...given } = matched[at] ?? {};
    const own = {
      ...given,
      mode: given.mode ?? (item.type === 'file' ? mode : undefined),
      mtime: given.mtime ?? mtime,
    };
    const renamed = name && normalizeName(name).replace(/\/?$/, item.type === 'directory' ? '/' : '');
    return {
      ...item,
      name: renamed || item.name,
      isEscaped: item.isEscaped && !renamed,
      mode: own.mode ?? item.mode,
      own,
    };
  });
}

/** Tells of the globs that have matched nothing in any of the trees. */
export function warnOfUnmatchedGlobs(
  selections: readonly Selection[],
  onWarning: AddPathOptions['onWarning'],
): void {
  for (const option of onWarning && selections.length > 0 ? (['include', 'exclude'] as const) : []) {
    let left = selections[0].unmatched(option);
    for (const selection of selections.slice(1)) {
      const unmatched = new Set(left.length > 0 ? selection.unmatched(option) : []);
      left = left.filter((glob) => unmatched.has(glob));
    }
    warnOfUnmatched(option, left, onWarning);
  }
}

export function warnOfLongPath(found: readonly Found[], { onWarning }: AddPathOptions): void {
  const entry = found.find(({ name }) => name.length > LONGEST_FOR_EXPLORER)?.name;
  if (entry === undefined) return;
  const message = `${entry}: Windows Explorer cannot extract a path of more than ${LONGEST_FOR_EXPLORER} characters`;
  onWarning?.({ code: 'LONG_PATH', message, entry });
}

/** The listing of a call that adds files. `storage` is where the archive goes. */
export function* listPaths(...args: Parameters<typeof listQuietly>): Steps<Listing> {
  const listing = yield* listQuietly(...args);
  warnOfUnmatchedGlobs(
    listing.routes.map(({ selection }) => selection),
    args[2].onWarning,
  );
  const { include, filter, onWarning } = args[2];
  const chooses = [include ?? [], typeof filter === 'function' ? [] : filter || []].flat().length > 0;
  // That is hardly ever meant, and an empty archive would otherwise pass for success.
  if (chooses && !onWarning && listing.found.length === 0)
    console.warn('Zipwright: No file matches include or filter');
  return listing;
}

/** Leaves it to the caller to tell of `include` and `exclude`, which may yet match on another side. */
export function* listQuietly(
  paths: Paths,
  storage: Storage | undefined,
  options: AddPathOptions,
  isSync = false,
): Steps<Listing> {
  if (!isLocation(paths) && !Array.isArray(paths)) {
    throw new TypeError('paths must be a path, a file: URL or an array of these.');
  }
  options.signal?.throwIfAborted();
  const isOwn = ownFiles(storage, options.archive);
  const routes: Route[] = [];
  const trees: Found[][] = [];
  const unseen: string[] = [];
  for (const path of [paths].flat().map((given) => asPath(given, 'Each of paths'))) {
    yield;
    options.signal?.throwIfAborted();
    const route = yield* routeFor(path, isOwn, options, isSync);
    if (!route) {
      if (isOutOfSight(resolve(absolute(options.cwd ?? '.', 'cwd'), path)))
        unseen.push(namer(options)(topName(path, options)));
      continue;
    }
    routes.push(route);
    trees.push(yield* walk(route, unseen, options));
  }
  const { has, finish } = nameFilter(options);
  const chosen = withOwnOptions(trees.flat(), options).filter(has);
  finish();
  const found = settleOddNames(chosen, unseen, options);
  const mayRepeat =
    options.flatten || trees.length > 1 || options.oddNames === 'store' || options.entryOptions;
  return { found: mayRepeat ? distinct(found, options) : found, routes, unseen };
}
