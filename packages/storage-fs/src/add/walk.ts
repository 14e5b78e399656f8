// Lists one tree on disk, each folder before its contents.
import { isUtf8 } from 'node:buffer';
import type { Stats } from 'node:fs';
import { dirname, sep } from 'node:path';
import type { EntryOptions } from '@zipwright/core';
import { type EntryType, ZipError } from '@zipwright/core';
import { isPromise, type Steps, wait } from '@zipwright/core/plugin';
import { hasCode, isAbsent } from '../disk/failures.js';
import { fs } from '../disk/fs.js';
import { IS_WINDOWS, inFolder, realPath } from '../disk/paths.js';
import type { OwnFiles } from '../file/own-files.js';
import { portableTarget } from './junctions.js';
import { escapeBytes, escapeMisleading, joinNames } from './names.js';
import type { AddPathOptions } from './options.js';
import type { Scope, Selection } from './selection.js';
import { unreadable } from './unreadable.js';

interface Location {
  /** Absolute, and without symlinks on the way. */
  readonly path: string;
  /** The path's bytes, when they are not valid UTF-8 and `path` therefore leads nowhere. */
  readonly rawPath: Buffer | undefined;
}

/** A file, folder or symlink to add. */
export interface Found extends Location {
  readonly name: string;
  /** Its path below the top of its tree. */
  readonly inside: string;
  /** Whether `name` spells out bytes that are not UTF-8. */
  readonly isEscaped: boolean;
  /** Whether it is a symlink that was to be followed, and leads nowhere. */
  readonly isDeadLink: boolean;
  readonly type: EntryType;
  readonly size: number;
  readonly mode: number;
  readonly mtimeMs: number;
  readonly ino: number;
  /** What the options give it in place of the disk's facts and the archive's format. */
  readonly own?: EntryOptions;
  /** Where a symlink points. */
  readonly target: Uint8Array | undefined;
}

/** How one tree is walked. */
export interface Route {
  readonly selection: Selection;
  readonly isOwn: OwnFiles;
  /** Gives the name of what lies at a path inside the tree. It is empty for a top that gets no entry. */
  readonly nameOf: (inside: string) => string;
  readonly isSync: boolean;
  /** The walk adds the paths of the symlinks that it was to follow, and that lead nowhere. */
  readonly deadLinks: string[];
}

/** Something that has been met, but not yet looked at. */
interface Child extends Location {
  readonly inside: string;
  /** The bytes of its own name, when they are not valid UTF-8. */
  readonly rawName?: Buffer;
  readonly isEscaped: boolean;
}

/** A folder that is being walked. */
interface OpenFolder extends Child {
  readonly scope: Scope;
  readonly size: number;
  /** The length of the list before the folder, and whether the folder then got an entry. */
  readonly listedAt: number;
  readonly isListed: boolean;
  /** What is left to look at, in reverse order. A name that is not UTF-8 comes as bytes. */
  names?: (string | Buffer)[];
}

/** A folder whose own size is past this holds thousands of names, and listing it would hold up the event loop. */
const LARGE_FOLDER = 64 * 1024;

function typeOf(stats: Stats): EntryType | undefined {
  if (stats.isFile()) return 'file';
  if (stats.isDirectory()) return 'directory';
  return stats.isSymbolicLink() ? 'symlink' : undefined;
}

/** Windows reports 0666 for nearly everything. */
function modeOf(type: EntryType, { mode }: Stats): number {
  if (!IS_WINDOWS) return mode & 0o7777;
  return type === 'directory' ? 0o755 : mode & 0o755;
}

/** Where a symlink leads: to a real path, round in a loop, or nowhere. */
function follow(link: Location): (Location & { readonly stats: Stats }) | 'loop' | undefined {
  try {
    const path = link.rawPath ? '\ufffd' : realPath(link.path);
    if (!path.includes('\ufffd')) return { path, rawPath: undefined, stats: fs.statSync(path) };
    const rawPath = fs.realpathSync.native(link.rawPath ?? link.path, 'buffer');
    return { path: `${rawPath}`, rawPath, stats: fs.statSync(rawPath) };
  } catch (error) {
    if (hasCode(error, 'ELOOP')) return 'loop';
    if (isAbsent(error)) return undefined;
    throw error;
  }
}

/** In an order that depends on neither the file system nor the locale. */
function* readNames(folder: OpenFolder, isSync: boolean): Steps<(string | Buffer)[]> {
  const path = folder.rawPath ?? folder.path;
  const isLarge = folder.size > LARGE_FOLDER && !isSync;
  const names = isLarge ? yield* wait(fs.promises.readdir(path)) : fs.readdirSync(path);
  if (!names.some((name) => name.includes('\ufffd'))) return names.sort().reverse();
  const exact = fs.readdirSync(path, 'buffer').map((bytes) => (isUtf8(bytes) ? `${bytes}` : bytes));
  const text = (name: string | Buffer): string => (typeof name === 'string' ? name : escapeBytes(name));
  return exact.sort((a, b) => (text(a) < text(b) ? 1 : -1));
}

function childOf(folder: OpenFolder, name: string | Buffer, isFlat: boolean | undefined): Child {
  const isRaw = typeof name !== 'string';
  const parts = isRaw || folder.rawPath ? [folder.rawPath ?? folder.path, sep, name] : undefined;
  return {
    path: inFolder(folder.path, `${name}`),
    rawPath: parts && Buffer.concat(parts.map((part) => Buffer.from(part))),
    inside: joinNames(folder.inside, isRaw ? escapeBytes(name) : name),
    rawName: isRaw ? name : undefined,
    isEscaped: isRaw || (folder.isEscaped && !isFlat),
  };
}

class TreeWalk {
  readonly #found: Found[] = [];
  readonly #open: OpenFolder[] = [];
  readonly #ancestors = new Set<string>();

  constructor(
    private readonly route: Route,
    private readonly unseen: string[],
    private readonly options: AddPathOptions,
  ) {}

  *run(): Steps<Found[]> {
    const { selection, isSync } = this.route;
    const top = { path: selection.top.path, rawPath: undefined, inside: '', isEscaped: false };
    this.#tryToVisit(top, selection.outermost);
    for (let folder = this.#open.at(-1); folder; folder = this.#open.at(-1)) {
      yield;
      this.options.signal?.throwIfAborted();
      try {
        folder.names ??= yield* readNames(folder, isSync);
      } catch (error) {
        unreadable(error, folder.path, this.options);
        this.#passOver(folder);
        this.#found.length = folder.listedAt;
      }
      const name = folder.names?.pop();
      if (name === undefined) this.#leave(folder);
      else this.#tryToVisit(childOf(folder, name, this.options.flatten), folder.scope);
    }
    return this.#found;
  }

  #tryToVisit(child: Child, scope: Scope): void {
    const { length } = this.#found;
    try {
      this.#visit(child, scope);
    } catch (error) {
      unreadable(error, child.path, this.options);
      this.#passOver(child);
      this.#found.length = length;
    }
  }

  #visit(child: Child, scope: Scope): void {
    const { selection, isOwn, nameOf } = this.route;
    const { options } = this;
    const { inside, rawName } = child;
    // Before any call, since what is left out may well come and go.
    if (selection.excludesAny(inside)) return;
    if (isOwn(child.path)) {
      this.#passOver(child);
      return;
    }

    const seen = fs.lstatSync(child.rawPath ?? child.path);
    const followed = options.followSymlinks && seen.isSymbolicLink() ? follow(child) : undefined;
    const { path, rawPath } = typeof followed === 'object' ? followed : child;
    const stats = typeof followed === 'object' ? followed.stats : seen;
    const type = typeOf(stats);
    const isFolder = type === 'directory';
    const isNamed = inside !== '' || !selection.top.isContents;
    if (!isNamed && !isFolder) throw new ZipError('UNSUPPORTED_FILE', `${path} is not a folder.`);
    const isDeadLink = !!options.followSymlinks && type === 'symlink';
    const name = nameOf(inside) + (isFolder ? '/' : '');
    const isExcluded = selection.excludesTyped(scope, inside, isFolder, rawName);
    // Even if `include` or `filter` refuses the link, they may want what lies behind it.
    if (isDeadLink && followed !== 'loop' && !isExcluded) this.#noteDeadLink(name, path);
    if (isExcluded || (!isFolder && !selection.includes(scope, inside, false))) {
      // What lies behind it may be a folder, to which other rules apply.
      if (isDeadLink) this.#passOver(child);
      return;
    }
    if ((followed && isOwn(path)) || (isNamed && !this.#passesFilter(name, stats))) {
      this.#passOver(child);
      return;
    }
    const isLoop = followed === 'loop' || (isFolder && this.#ancestors.has(path));
    if (isLoop || !type) {
      this.#skip(name, isLoop ? 'a symlink loop' : 'a socket, pipe or device');
      if (isDeadLink) this.#passOver(child);
      return;
    }
    const { isEscaped } = child;
    const listedAt = this.#found.length;
    const inner = isFolder ? selection.enter(scope, inside, rawPath ?? path, rawName) : undefined;
    const wantsFolder = isNamed && !options.flatten && options.folderEntries !== false;
    const isListed = !isFolder || (wantsFolder && (!!inner || selection.includes(scope, inside, true)));
    if (isListed) {
      const size = type === 'file' ? stats.size : 0;
      const target = type === 'symlink' ? this.#targetOf({ path, rawPath }) : undefined;
      const { mtimeMs, ino } = stats;
      const mode = modeOf(type, stats);
      this.#found.push({
        name,
        inside,
        isEscaped,
        isDeadLink,
        type,
        path,
        rawPath,
        size,
        mode,
        mtimeMs,
        ino,
        target,
      });
    }
    if (!inner) return;
    this.#ancestors.add(path);
    this.#open.push({ path, rawPath, inside, isEscaped, scope: inner, size: stats.size, listedAt, isListed });
  }

  #leave({ path, scope, listedAt, isListed }: OpenFolder): void {
    this.#open.pop();
    this.#ancestors.delete(path);
    const keepsEmpty = scope.included && this.options.emptyFolders !== false;
    if (isListed && this.#found.length === listedAt + 1 && !keepsEmpty) this.#found.pop();
  }

  #noteDeadLink(entry: string, path: string): void {
    this.route.deadLinks.push(path);
    const message = `${entry}: Skipped what this symlink points to, as that is missing`;
    this.options.onWarning?.({ code: 'SKIPPED', message, entry });
  }

  #passOver({ inside }: Child): void {
    const name = this.route.nameOf(inside);
    this.unseen.push(name, escapeMisleading(name));
  }

  #passesFilter(name: string, stats: Stats): boolean {
    const { filter } = this.options;
    const answer = typeof filter !== 'function' || filter(name, stats);
    if (isPromise(answer)) throw new TypeError('filter must answer at once, and not with a promise.');
    return answer;
  }

  #targetOf({ path, rawPath }: Location): Uint8Array {
    const target = fs.readlinkSync(rawPath ?? path, 'buffer');
    if (!IS_WINDOWS) return target;
    const top = this.#open[0]?.path ?? dirname(path);
    return Buffer.from(portableTarget(path, `${target}`, top));
  }

  #skip(entry: string, what: string): void {
    this.options.onWarning?.({ code: 'SKIPPED', message: `${entry}: Skipped, as it is ${what}`, entry });
  }
}

export function walk(route: Route, unseen: string[], options: AddPathOptions): Steps<Found[]> {
  return new TreeWalk(route, unseen, options).run();
}
